; unsat: Can a binary tree of depth 3 have size 17?
(set-logic ALL)
(declare-datatype Tree ((leaf) (node (left Tree) (right Tree))))
(define-fun-rec depth ((t Tree)) Int
  (match t ((leaf 0) ((node l r) (let ((p (depth l)) (q (depth r))) (+ 1 (ite (> p q) p q)))))))
(define-fun-rec size ((t Tree)) Int (match t (((node l r) (+ (size l) 1 (size r))) (other 1))))
(declare-const a Tree)
(assert (= (depth a) 3))
(assert (= (size a) 17))
(check-sat)
