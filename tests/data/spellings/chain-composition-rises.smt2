; sat: Can a function that is defined as a monotone one applied twice rise by 5?
(set-logic ALL)
(declare-fun g (Int) Int)
(declare-fun f (Int) Int)
(declare-const a Int)
(assert (forall ((x Int)) (= (f (f x)) (g x))))
(assert (forall ((x Int) (y Int)) (=> (<= x y) (<= (f x) (f y)))))
(assert (= (+ (g a) 5) (g (+ a 1))))
(check-sat)
