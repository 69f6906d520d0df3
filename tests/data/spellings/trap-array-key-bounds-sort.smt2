; unsat or unknown: Can the integers be injected into a sort that is covered by an array of two keys?
(set-logic ALL)
(declare-sort U 0)
(declare-fun f (Int) U)
(declare-const a U)
(declare-const b U)
(assert (forall ((x U)) (select (store (store ((as const (Array U Bool)) false) a true) b true) x)))
(assert (forall ((x Int) (y Int)) (=> (= (f x) (f y)) (= x y))))
(check-sat)
