; sat: Can a pairing have selectors that are given by clauses, and be injective by another?
(declare-sort U 0)
(declare-fun pair (U U) U) (declare-fun fst (U) U) (declare-fun snd (U) U)
(declare-const a U) (declare-const b U)
(assert (forall ((x U) (y U) (w U)) (or (distinct (fst (pair x y)) w) (= w x))))
(assert (forall ((x U) (y U)) (not (distinct y (snd (pair x y))))))
(assert (forall ((x U) (y U) (u U) (v U)) (or (not (= (pair x y) (pair u v))) (= x u))))
(assert (distinct a b))
(check-sat)
