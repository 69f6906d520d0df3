; unsat or unknown: R has one value, so one store covers the array.
(declare-datatype Unit ((unit)))
(declare-datatype R ((mk (field (Array Int Unit)))))
(assert (forall ((r R)) (distinct (store ((as const (Array R Int)) 0) r 1) ((as const (Array R Int)) 1))))
(check-sat)
