; unsat: Can a functional relation that includes the successor on positives step down from 3?
(set-logic ALL)
(declare-fun r (Int Int) Bool)
(declare-const b Int)
(assert (forall ((x Int) (y Int) (z Int)) (or (= y z) (not (r x y)) (not (r x z)))))
(assert (forall ((x Int)) (=> (> x 0) (r x (+ x 1)))))
(assert (r 3 b))
(assert (< b 3))
(check-sat)
