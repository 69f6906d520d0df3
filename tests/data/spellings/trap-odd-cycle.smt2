; unsat or unknown: Can a predicate alternate along a cycle of 101 integers?
(set-logic ALL)
(declare-fun p (Int) Bool)
(assert (forall ((x Int) (y Int)) (=> (and (<= 0 x 100) (= y (mod (+ x 1) 101))) (distinct (p x) (p y)))))
(check-sat)
