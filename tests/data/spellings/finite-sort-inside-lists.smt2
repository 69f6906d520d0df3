; sat: Can a sort be bounded, beside a law of all lists over it that is spelt with `distinct`?
(set-logic ALL)
(declare-sort U 0)
(declare-datatype Row ((end) (more (first U) (rest Row))))
(declare-const u U)
(define-fun-rec r ((k Row)) Bool (match k ((end false) ((more h t) (r t)))))
(assert (forall ((x Row) (y Row)) (distinct (not (r y)) (or (r x) (r y)))))
(assert (forall ((x U)) (= x u)))
(check-sat)
