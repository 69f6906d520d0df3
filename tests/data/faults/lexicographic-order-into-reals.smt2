; unsat or unknown: the intervals (f(a, 0), f(a, 1)) are non-empty and disjoint, one for each real a.
; Each holds a rational, and there are only countably many of those.
(declare-fun f (Real Real) Real)
(assert (forall ((a Real) (b Real) (c Real) (d Real))
  (= (or (< a c) (and (= a c) (< b d))) (< (f a b) (f c d)))))
(check-sat)
