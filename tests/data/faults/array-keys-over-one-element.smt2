; unsat: U has one element, so the two sets are the same.
(declare-sort U 0)
(declare-const u U)
(declare-fun h ((Array U Bool)) Bool)
(assert (forall ((x U)) (= x u)))
(assert (xor (h ((as const (Array U Bool)) true)) (h (store ((as const (Array U Bool)) false) u true))))
(check-sat)
