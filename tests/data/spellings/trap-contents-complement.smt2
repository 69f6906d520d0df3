; unsat or unknown: Can a function give a list of all the integers that its argument lacks?
(set-logic ALL)
(declare-datatype Lst ((nil) (cons (hd Int) (tl Lst))))
(define-fun-rec elems ((l Lst)) (Array Int Bool)
  (match l ((nil ((as const (Array Int Bool)) false)) ((cons h t) (store (elems t) h true)))))
(declare-fun f (Lst) Lst)
(assert (forall ((x Lst)) (= (elems (f x)) ((_ map not) (elems x)))))
(check-sat)
