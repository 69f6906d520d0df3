; sat or unknown: U may have one element, and then there are two sets.
(declare-sort U 0)
(define-sort Table () (Array (Array U Bool) Int))
(declare-const a (Array U Bool))
(declare-const b (Array U Bool))
(assert (= (store (store ((as const Table) 0) a 1) b 1) ((as const Table) 1)))
(check-sat)
