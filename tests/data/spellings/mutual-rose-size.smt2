; unsat: Can a rose tree have size 0?
(set-logic ALL)
(declare-datatypes ((Rose 0) (Forest 0))
  (((rose (children Forest))) ((none) (grow (first Rose) (rest Forest)))))
(define-funs-rec ((weight ((t Rose)) Int) (total ((f Forest)) Int))
  ((+ 1 (total (children t))) (match f ((none 0) ((grow t g) (+ (weight t) (total g)))))))
(declare-const a Rose)
(assert (<= (weight a) 0))
(check-sat)
