; unsat or unknown: Can a sort that an array equation limits to one element encode every integer?
(set-logic ALL)
(declare-sort U 0)
(declare-fun f (Int) U)
(declare-fun g (U) Int)
(declare-const a U)
(assert (= (store ((as const (Array U Bool)) false) a true) ((as const (Array U Bool)) true)))
(assert (forall ((x Int)) (= (g (f x)) x)))
(check-sat)
