; sat: On [0,4], with slope between 1 and 2 and values between 0 and 6, can f(2) be 3?
(set-logic ALL)
(declare-fun f (Real) Real)
(assert (forall ((x Real) (y Real)) (=> (<= 0.0 x y 4.0) (<= (- y x) (- (f y) (f x)) (* 2.0 (- y x))))))
(assert (forall ((x Real)) (or (< x 0.0) (> x 4.0) (<= 0.0 (f x) 6.0))))
(assert (= (f 2.0) 3.0))
(check-sat)
