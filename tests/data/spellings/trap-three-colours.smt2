; unsat or unknown: Can integers within 3 of each other always get different ones of three colours?
(set-logic ALL)
(declare-fun f (Int) Int)
(assert (forall ((x Int)) (<= 0 (f x) 2)))
(assert (forall ((x Int) (y Int)) (=> (< x y (+ x 4)) (distinct (f x) (f y)))))
(check-sat)
