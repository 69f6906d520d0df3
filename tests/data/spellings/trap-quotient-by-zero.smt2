; unsat or unknown: Can every quotient be positive, if one by zero is not?
(declare-fun f (Real) Real)
(assert (forall ((x Real)) (< 0.0 (/ (f x) x))))
(assert (= (/ (f 0.0) 0.0) (- 1.0)))
(assert (= (f 0.0) (- 1.0)))
(check-sat)
