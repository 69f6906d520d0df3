; sat: Can an integer function with slope between -1 and 2 rise by 7 over 5?
(set-logic ALL)
(declare-fun f (Int) Int)
(declare-const a Int)
(assert (forall ((y Int) (x Int)) (or (> x y) (and (>= (+ (f y) y) (+ (f x) x)) (>= (- (f x) (* 2 x)) (- (f y) (* 2 y)))))))
(assert (= (f (+ a 5)) (+ (f a) 7)))
(check-sat)
