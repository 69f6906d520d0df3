; unsat or unknown: On a sort of one element, can a function have no fixed point?
(set-logic ALL)
(declare-sort U 0)
(declare-fun f (U) U)
(declare-const a U)
(assert (forall ((x U)) (= x a)))
(assert (forall ((x U)) (distinct (f x) x)))
(check-sat)
