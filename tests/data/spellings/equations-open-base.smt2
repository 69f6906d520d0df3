; sat: If the value at the leaf is left open, can a sum over a tree be negative?
(set-logic ALL)
(declare-datatype Tree ((leaf) (node (left Tree) (right Tree))))
(declare-fun n (Tree) Int)
(declare-const a Tree)
(assert (forall ((l Tree) (r Tree)) (= (n (node l r)) (+ 1 (n l) (n r)))))
(assert (= (n a) (- 7)))
(assert (distinct a leaf))
(check-sat)
