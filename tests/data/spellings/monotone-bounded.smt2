; sat: Can a monotone function between x and x+2 have a plateau of length 2?
(set-logic ALL)
(declare-fun f (Real) Real)
(declare-const a Real)
(assert (forall ((x Real) (y Real)) (and (<= x (f x) (+ x 2.0)) (=> (>= x y) (>= (f x) (f y))))))
(assert (= (f a) (f (+ a 2.0))))
(check-sat)
