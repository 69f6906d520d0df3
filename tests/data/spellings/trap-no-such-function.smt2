; unsat or unknown: Is there a function that exceeds itself on large numbers, by a recursive definition?
(set-logic ALL)
(define-fun-rec loop ((n Int)) Int (ite (> n 99) (+ 1 (loop n)) 0))
(assert (= (loop 0) 0))
(check-sat)
