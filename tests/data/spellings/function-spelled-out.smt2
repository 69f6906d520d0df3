; sat: Can an interval, by an order that an axiom spells out, hold 1 and be closed under doubling?
(declare-datatype Bound ((none) (at (where Int))))
(declare-fun below (Int Bound) Bool)
(declare-const top Bound)
(assert (forall ((n Int) (b Bound)) (= (below n b) (or (= b none) (<= n (where b))))))
(assert (below 1 top))
(assert (forall ((n Int)) (=> (below n top) (below (* 2 n) top))))
(check-sat)
