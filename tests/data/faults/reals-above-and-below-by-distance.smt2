; unsat or unknown: uncountably many points, some arbitrarily close, have both values below one bound.
(declare-fun d (Real Real) Real)
(declare-fun f (Bool Real) Real)
(assert (forall ((x Real) (y Real)) (=> (< x y) (>= (* (d x y) (- y x)) 1.0))))
(assert (forall ((x Real) (y Real)) (<= (d x y) (+ (f true x) (f false y)))))
(check-sat)
