; unsat or unknown: Can the integers be injected into a sort that an array equation limits to one element?
(set-logic ALL)
(declare-sort U 0)
(declare-fun f (Int) U)
(declare-const a U)
(assert (= (store ((as const (Array U Bool)) false) a true) ((as const (Array U Bool)) true)))
(assert (forall ((x Int) (y Int)) (=> (= (f x) (f y)) (= x y))))
(check-sat)
