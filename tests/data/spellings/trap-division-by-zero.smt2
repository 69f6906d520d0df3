; unsat or unknown: Can a negative function exceed x div 0 everywhere, if that is 7 somewhere?
(set-logic ALL)
(declare-fun f (Int) Int)
(declare-const a Int)
(assert (forall ((x Int)) (< (div x 0) (f x) 0)))
(assert (= (div a 0) 7))
(check-sat)
