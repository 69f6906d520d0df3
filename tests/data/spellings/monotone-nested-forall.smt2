; sat: Can a function that rises in one argument and falls in the other take three given values?
(set-logic ALL)
(declare-fun f (Int Int) Int)
(declare-const a Int)
(assert (forall ((x Int) (y Int)) (forall ((u Int)) (=> (>= u x) (forall ((v Int)) (=> (>= y v) (>= (f u v) (f x y))))))))
(assert (= (f a a) 3))
(assert (= (f (+ a 1) (+ a 1)) 0))
(assert (= (f (+ a 1) a) 9))
(check-sat)
