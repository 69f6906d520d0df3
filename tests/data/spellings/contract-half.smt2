; sat: Can a function that halves, rounding either way, round one number up and another down?
(set-logic ALL)
(declare-fun f (Int) Int)
(declare-const a Int)
(declare-const b Int)
(assert (forall ((x Int)) (<= (- x 1) (* 2 (f x)) (+ x 1))))
(assert (> (* 2 (f a)) a))
(assert (< (* 2 (f b)) b))
(check-sat)
