; sat: Can a real function with slope at least 3/2, and above x, take a given value?
(set-logic ALL)
(declare-fun f (Real) Real)
(declare-const a Real)
(assert (forall ((x Real) (y Real)) (=> (<= 0.0 x y) (<= (* 3.0 (- y x)) (* 2.0 (- (f y) (f x)))))))
(assert (forall ((x Real)) (=> (<= 0.0 x) (<= x (f x)))))
(assert (= (f a) 7.0))
(assert (< 1.0 a))
(check-sat)
