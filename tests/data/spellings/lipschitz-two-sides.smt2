; sat: Can a function that is 3-Lipschitz at c, written without a distance, reach its limit?
(set-logic ALL)
(declare-fun f (Real) Real)
(declare-const a Real)
(declare-const c Real)
(assert (forall ((x Real)) (let ((d (ite (>= x c) (- x c) (- c x)))) (and (>= (* 3.0 d) (- (f x) (f c))) (>= (* 3.0 d) (- (f c) (f x)))))))
(assert (= a (+ c 1.0)))
(assert (= (f a) (- (f c) 3.0)))
(check-sat)
