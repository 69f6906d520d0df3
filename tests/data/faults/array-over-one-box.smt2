; sat or unknown: U may have one element, and then there is one box.
(declare-sort U 0)
(declare-datatype Box ((box (inside U))))
(declare-const b Box)
(assert (= ((as const (Array Box Int)) 0) (store ((as const (Array Box Int)) 1) b 0)))
(check-sat)
