; unsat or unknown: Can the reals be injected into the integers?
(set-logic ALL)
(declare-fun f (Real) Int)
(assert (forall ((x Real) (y Real)) (=> (= (f x) (f y)) (= x y))))
(check-sat)
