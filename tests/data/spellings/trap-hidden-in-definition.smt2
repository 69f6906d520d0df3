; unsat or unknown: Can a positive function have a negative sum over a list?
(set-logic ALL)
(declare-datatype Lst ((nil) (cons (hd Int) (tl Lst))))
(declare-fun g (Int) Int)
(define-fun-rec sum ((l Lst)) Int (ite (= l nil) 0 (+ (g (hd l)) (sum (tl l)))))
(declare-const a Lst)
(assert (forall ((x Int)) (> (g x) 0)))
(assert (< (sum a) 0))
(check-sat)
