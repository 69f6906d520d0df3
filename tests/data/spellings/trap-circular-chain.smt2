; unsat or unknown: Can each of two functions exceed the other on large numbers?
(set-logic ALL)
(declare-fun f (Int) Int)
(declare-fun g (Int) Int)
(assert (forall ((x Int)) (=> (> x 50) (> (f x) (g x)))))
(assert (forall ((x Int)) (=> (> x 80) (> (g x) (f x)))))
(assert (= (f 0) (g 0)))
(check-sat)
