; unsat: Can a function that is defined as a monotone one applied twice fall?
(set-logic ALL)
(declare-fun g (Int) Int)
(declare-fun f (Int) Int)
(declare-const a Int)
(assert (forall ((x Int)) (= (f (f x)) (g x))))
(assert (forall ((x Int) (y Int)) (=> (<= x y) (<= (f x) (f y)))))
(assert (> (g a) (g (+ a 1))))
(check-sat)
