; unsat: Are there four binary trees of depth 2?
(set-logic ALL)
(declare-datatype Tree ((leaf) (node (left Tree) (right Tree))))
(define-fun-rec depth ((t Tree)) Int
  (match t ((leaf 0) ((node l r) (let ((p (depth l)) (q (depth r))) (+ 1 (ite (> p q) p q)))))))
(declare-const a Tree)
(declare-const b Tree)
(declare-const c Tree)
(declare-const d Tree)
(assert (= 2 (depth a) (depth b) (depth c) (depth d)))
(assert (distinct a b c d))
(check-sat)
