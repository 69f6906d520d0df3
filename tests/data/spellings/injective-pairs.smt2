; sat: Can an injection from pairs of integers to the naturals map a pair to 0?
(set-logic ALL)
(declare-fun f (Int Int) Int)
(declare-const a Int)
(assert (forall ((x Int) (y Int) (u Int) (v Int)) (and (>= (f x y) 0) (=> (= (f x y) (f u v)) (and (= x u) (= y v))))))
(assert (= (f a 1) 0))
(check-sat)
