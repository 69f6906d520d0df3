; unsat: Can appending two lists lose an element?
(set-logic ALL)
(declare-datatype Lst ((nil) (cons (hd Int) (tl Lst))))
(define-fun-rec len ((l Lst)) Int (ite (= l nil) 0 (+ 1 (len (tl l)))))
(define-fun-rec app ((x Lst) (y Lst)) Lst (ite (= x nil) y (cons (hd x) (app (tl x) y))))
(declare-const a Lst)
(declare-const b Lst)
(assert (< (len (app a b)) (+ (len a) (len b))))
(check-sat)
