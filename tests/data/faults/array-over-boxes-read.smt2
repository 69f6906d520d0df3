; unsat: a constant array has its value at every box, however many there are.
(declare-sort U 0)
(declare-datatype Box ((box (inside U))))
(declare-const b Box)
(declare-const c Box)
(assert (= ((as const (Array Box Int)) 0) (store ((as const (Array Box Int)) 1) b 0)))
(assert (distinct b c))
(check-sat)
