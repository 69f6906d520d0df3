; sat: Can pairs be taken apart, if the selectors are given for whatever equals a pair?
(declare-sort U 0)
(declare-fun pair (U U) U) (declare-fun fst (U) U) (declare-fun snd (U) U)
(declare-const a U) (declare-const b U)
(assert (forall ((x U) (y U) (z U)) (=> (= z (pair x y)) (and (= (fst z) x) (= (snd z) y)))))
(assert (distinct a b (pair a b)))
(check-sat)
