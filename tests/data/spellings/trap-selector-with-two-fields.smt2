; unsat or unknown: Can one selector give the first field of some pairs, and the second of all?
(declare-sort U 0)
(declare-fun pair (U U) U) (declare-fun get (U) U)
(declare-const a U) (declare-const b U)
(assert (forall ((x U) (y U)) (=> (distinct x y) (= (get (pair x y)) x))))
(assert (forall ((x U) (y U)) (= (get (pair x y)) y)))
(assert (distinct a b))
(check-sat)
