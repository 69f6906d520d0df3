; unsat or unknown: On a sort of one element, can an injection have no fixed point?
(set-logic ALL)
(declare-sort U 0)
(declare-fun f (U) U)
(assert (forall ((x U) (y U)) (= x y)))
(assert (forall ((x U)) (distinct (f x) x)))
(assert (forall ((x U) (y U)) (=> (= (f x) (f y)) (= x y))))
(check-sat)
