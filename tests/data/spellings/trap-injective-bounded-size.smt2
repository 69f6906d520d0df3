; unsat or unknown: Can the integers be injected into trees of size below 40?
(set-logic ALL)
(declare-datatype Tree ((leaf) (node (left Tree) (right Tree))))
(define-fun-rec size ((t Tree)) Int (match t (((node l r) (+ (size l) 1 (size r))) (other 1))))
(declare-fun f (Int) Tree)
(assert (forall ((x Int) (y Int)) (and (< (size (f x)) 40) (=> (= (f x) (f y)) (= x y)))))
(check-sat)
