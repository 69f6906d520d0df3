; unsat or unknown: Can the sets of integers be injected into the integers?
(set-logic ALL)
(declare-fun f ((Array Int Bool)) Int)
(assert (forall ((x (Array Int Bool)) (y (Array Int Bool))) (=> (= (f x) (f y)) (= x y))))
(check-sat)
