; unsat or unknown: On a sort of one element, can a function have no fixed point, beside an axiom that compares two values?
(set-logic ALL)
(declare-sort U 0)
(declare-fun f (U) U)
(assert (forall ((x U) (y U)) (= x y)))
(assert (forall ((x U) (y U)) (or (distinct (f x) y) (distinct (f y) x) (distinct x y))))
(check-sat)
