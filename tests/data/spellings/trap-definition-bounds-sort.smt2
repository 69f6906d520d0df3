; unsat or unknown: Can the integers be injected into a sort that a recursive definition limits to one element?
(set-logic ALL)
(declare-sort U 0)
(declare-datatype Lst ((nil) (cons (hd Int) (tl Lst))))
(define-fun-rec alone ((l Lst)) Bool
  (ite (= l nil) (forall ((x U) (y U)) (= x y)) (alone (tl l))))
(declare-fun f (Int) U)
(assert (alone nil))
(assert (forall ((x Int) (y Int)) (=> (= (f x) (f y)) (= x y))))
(check-sat)
