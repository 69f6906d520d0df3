; unsat: Can a function add exactly one to the size of every binary tree?
(set-logic ALL)
(declare-datatype Tree ((leaf) (node (left Tree) (right Tree))))
(define-fun-rec size ((t Tree)) Int (match t (((node l r) (+ (size l) 1 (size r))) (other 1))))
(declare-fun f (Tree) Tree)
(assert (forall ((x Tree)) (= (size (f x)) (+ (size x) 1))))
(check-sat)
