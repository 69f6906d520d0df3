; unsat: With one equation for each constructor, can a binary tree have an even size?
(set-logic ALL)
(declare-datatype Tree ((leaf) (node (left Tree) (right Tree))))
(declare-fun n (Tree) Int)
(declare-const a Tree)
(declare-const k Int)
(assert (forall ((r Tree) (l Tree)) (and (= 1 (n leaf)) (= (+ (n r) (n l) 1) (n (node l r))))))
(assert (= (n a) (* 2 k)))
(check-sat)
