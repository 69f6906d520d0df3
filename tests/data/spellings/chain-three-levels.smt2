; sat: Can a function between a monotone one and one above that fall?
(set-logic ALL)
(declare-fun h (Int) Int)
(declare-fun g (Int) Int)
(declare-fun f (Int) Int)
(declare-const a Int)
(assert (forall ((x Int) (y Int)) (and (< (f x) (h x) (g x)) (>= (g x) (+ (f x) 2)) (=> (<= x y) (<= (f x) (f y))))))
(assert (> (h a) (h (+ a 1))))
(check-sat)
