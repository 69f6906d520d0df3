; unsat: Can an integer function that is 2-Lipschitz at 0 move by 7 within 3?
(set-logic ALL)
(declare-fun f (Int) Int)
(declare-const a Int)
(assert (forall ((x Int)) (>= (* 2 (abs x)) (abs (- (f 0) (f x))))))
(assert (<= (abs a) 3))
(assert (= (f a) (+ (f 0) 7)))
(check-sat)
