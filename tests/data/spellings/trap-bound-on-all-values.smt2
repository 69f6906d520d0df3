; unsat or unknown: Can one value exceed every value of a function that is above the identity?
(set-logic ALL)
(declare-fun f (Int) Int)
(declare-fun g (Int) Int)
(assert (forall ((x Int) (y Int)) (> (f x) (g y))))
(assert (forall ((x Int)) (> (g x) x)))
(assert (= (f 0) 50))
(check-sat)
