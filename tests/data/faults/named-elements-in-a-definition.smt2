; unsat: the definition names two elements of a sort that has one.
(declare-sort U 0)
(define-fun-rec g ((b Bool)) U (ite b (as @U_0 U) (as @U_1 U)))
(assert (forall ((x U) (y U)) (= x y)))
(check-sat)
