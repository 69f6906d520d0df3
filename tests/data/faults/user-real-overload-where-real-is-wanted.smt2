; unsat: the call on an integer is the one on Int, though its result becomes a real.
(declare-fun f (Int) Int)
(declare-fun f (Real) Real)
(assert (forall ((n Int)) (= (f n) 1)))
(define-fun one () Real (f 2))
(assert (distinct one 1.0))
(check-sat)
