; unsat: Can a function that is monotone in each argument, by two axioms, fall along the diagonal?
(set-logic ALL)
(declare-fun f (Int Int) Int)
(declare-const a Int)
(assert (forall ((x Int) (y Int) (z Int)) (and (=> (<= x y) (<= (f x z) (f y z))) (=> (<= x y) (<= (f z x) (f z y))))))
(assert (> (f a a) (f (+ a 1) (+ a 1))))
(check-sat)
