; unsat or unknown: Is every list shorter than 30?
(set-logic ALL)
(declare-datatype Lst ((nil) (cons (hd Int) (tl Lst))))
(define-fun-rec len ((l Lst)) Int (match l ((nil 0) ((cons h t) (+ (len t) 1)))))
(assert (forall ((x Lst)) (< (len x) 30)))
(check-sat)
