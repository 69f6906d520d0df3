; unsat or unknown: each real a would need a rational of its own between f(a, 0) and f(a, 1).
(declare-fun f (Real Real) Real)
(assert (forall ((a Real) (b Real) (c Real) (d Real))
  (ite (or (< a c) (and (= a c) (< b d))) (not (<= (f c d) (f a b))) true)))
(check-sat)
