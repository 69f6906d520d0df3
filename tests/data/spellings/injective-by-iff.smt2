; sat: Can an injection, written as an equivalence, have a cycle of three?
(set-logic ALL)
(declare-fun f (Int) Int)
(declare-const a Int)
(assert (forall ((x Int) (y Int)) (= (= x y) (= (f y) (f x)))))
(assert (= (f (f (f a))) a))
(assert (distinct (f a) a))
(check-sat)
