; unsat: the script names two elements of a sort that has one.
(declare-sort U 0)
(assert (distinct (as @U_0 U) (as @U_1 U)))
(assert (forall ((x U) (y U)) (= x y)))
(check-sat)
