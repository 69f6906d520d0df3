; unsat or unknown: Can a sort that encodes every real be injected into the integers?
(set-logic ALL)
(declare-sort U 0)
(declare-fun f (Real) U)
(declare-fun g (U) Real)
(declare-fun h (U) Int)
(assert (forall ((x Real)) (= (g (f x)) x)))
(assert (forall ((x U) (y U)) (=> (= (h x) (h y)) (= x y))))
(check-sat)
