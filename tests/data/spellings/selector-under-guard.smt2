; sat: Can a pairing be injective, with a selector that is only given for some pairs?
(declare-sort U 0)
(declare-fun pair (U U) U) (declare-fun fst (U) U) (declare-fun open (U) Bool)
(declare-const a U) (declare-const b U)
(assert (forall ((x U) (y U)) (=> (open y) (= (fst (pair x y)) x))))
(assert (forall ((x U) (y U) (u U) (v U)) (or (distinct (pair x y) (pair u v)) (and (= x u) (= y v)))))
(assert (and (distinct a b) (open a) (not (open b)) (distinct (fst (pair a b)) a)))
(check-sat)
