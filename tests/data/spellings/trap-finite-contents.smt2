; unsat or unknown: Can a function turn every set of integers into a list with those contents?
(set-logic ALL)
(declare-datatype Lst ((nil) (cons (hd Int) (tl Lst))))
(define-fun-rec elems ((l Lst)) (Array Int Bool)
  (match l ((nil ((as const (Array Int Bool)) false)) ((cons h t) (store (elems t) h true)))))
(declare-fun f ((Array Int Bool)) Lst)
(assert (forall ((s (Array Int Bool))) (= (elems (f s)) s)))
(check-sat)
