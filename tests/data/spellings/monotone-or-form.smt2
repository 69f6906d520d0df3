; unsat: Can a monotone function, written as a disjunction, fall?
(set-logic ALL)
(declare-fun f (Int) Int)
(declare-const a Int)
(declare-const b Int)
(assert (forall ((u Int) (v Int)) (or (< u v) (>= (f u) (f v)))))
(assert (> (f a) (f (+ a (abs b)))))
(check-sat)
