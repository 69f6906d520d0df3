; unsat or unknown: the two quantifiers range separately, so r(n) is its own negation.
(define-fun unless ((c Int) (p Bool)) Bool (forall ((x Int)) (=> (= x c) p)))
(define-fun-rec r ((n Int)) Bool (unless 0 (unless 1 (not (r n)))))
(check-sat)
