; sat: Can a function be monotone below 0, injective above 9 and bounded between?
(set-logic ALL)
(declare-fun f (Int) Int)
(assert (forall ((x Int) (y Int)) (=> (and (<= x y) (< y 0)) (<= (f x) (f y)))))
(assert (forall ((x Int) (y Int)) (=> (and (> x y) (> y 9)) (distinct (f x) (f y)))))
(assert (forall ((x Int)) (=> (<= 0 x 9) (<= 0 (f x) x))))
(assert (> (f (- 2)) (f 10) (f 11) (f 5) 2))
(check-sat)
