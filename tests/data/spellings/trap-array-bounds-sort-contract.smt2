; unsat or unknown: Can a function have no fixed point on a sort that an array equation limits to one element?
(set-logic ALL)
(declare-sort U 0)
(declare-fun f (U) U)
(declare-const a U)
(assert (= (store ((as const (Array U Bool)) false) a true) ((as const (Array U Bool)) true)))
(assert (forall ((x U)) (distinct (f x) x)))
(check-sat)
