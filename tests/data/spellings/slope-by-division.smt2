; sat: Can a function whose difference quotients lie between 1 and 2 have both slopes?
(set-logic ALL)
(declare-fun f (Real) Real)
(assert (forall ((x Real) (y Real)) (=> (distinct x y) (<= 1.0 (/ (- (f x) (f y)) (- x y)) 2.0))))
(assert (= (f 1.0) (+ (f 0.0) 1.0)))
(assert (= (f 2.0) (+ (f 1.0) 2.0)))
(check-sat)
