; unsat or unknown: Can a function equal the left child and never its argument, if the leaf is its own left child?
(set-logic ALL)
(declare-datatype Tree ((leaf) (node (left Tree) (right Tree))))
(declare-fun f (Tree) Tree)
(assert (forall ((x Tree)) (and (= (f x) (left x)) (distinct (f x) x))))
(assert (= (left leaf) leaf))
(check-sat)
