; unsat or unknown: Can an integer function on the reals rise strictly?
(set-logic ALL)
(declare-fun f (Real) Int)
(assert (forall ((x Real) (y Real)) (=> (< x y) (< (f x) (f y)))))
(check-sat)
