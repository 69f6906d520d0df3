; sat: Can a function that keeps different sizes different swap the sizes 1 and 3?
(set-logic ALL)
(declare-datatype Tree ((leaf) (node (left Tree) (right Tree))))
(define-fun-rec size ((t Tree)) Int (match t (((node l r) (+ (size l) 1 (size r))) (other 1))))
(declare-fun f (Tree) Tree)
(assert (forall ((x Tree) (y Tree)) (= (= (size x) (size y)) (= (size (f x)) (size (f y))))))
(assert (= (size (f leaf)) 3))
(assert (= (f (node leaf leaf)) leaf))
(check-sat)
