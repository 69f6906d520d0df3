; unsat: Can a function that ignores the head of a list differ on any two lists?
(set-logic ALL)
(declare-datatype Lst ((nil) (cons (hd Int) (tl Lst))))
(declare-fun f (Lst) Int)
(declare-const a Lst)
(declare-const b Lst)
(assert (forall ((l Lst) (k Int)) (= (f l) (f (cons k l)))))
(assert (< (f a) (f b)))
(check-sat)
