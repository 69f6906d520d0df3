; unsat or unknown: On a sort of one element, can a function have no fixed point, beside an axiom on two points that says nothing?
(set-logic ALL)
(declare-sort U 0)
(declare-fun f (Int U) U)
(assert (forall ((x U) (y U)) (= x y)))
(assert (forall ((i Int) (x U)) (distinct (f i x) x)))
(assert (forall ((i Int) (x U) (y U)) (=> (= x y) (= (f i x) (f i y)))))
(check-sat)
