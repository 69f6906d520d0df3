; unsat: Is there an integer function that halves every number exactly?
(set-logic ALL)
(declare-fun f (Int) Int)
(assert (forall ((x Int)) (= x (+ (f x) (f x)))))
(assert (= (f 4) 2))
(check-sat)
