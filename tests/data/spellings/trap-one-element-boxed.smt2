; unsat or unknown: On a sort of one element, can a function on boxes have no fixed point?
(set-logic ALL)
(declare-sort U 0)
(declare-datatype Box ((box (inside U))))
(declare-fun f (Box) Box)
(assert (forall ((x U) (y U)) (= x y)))
(assert (forall ((x Box)) (distinct (f x) x)))
(check-sat)
