; sat: Can a function that is monotone in each argument, by two axioms, be asymmetric?
(set-logic ALL)
(declare-fun f (Int Int) Int)
(declare-const a Int)
(declare-const b Int)
(assert (forall ((x Int) (y Int) (z Int)) (and (=> (<= x y) (<= (f x z) (f y z))) (=> (<= x y) (<= (f z x) (f z y))))))
(assert (< (f a b) (f b a)))
(check-sat)
