; unsat or unknown: Can a definition that recurses on the left child of a leaf hold, if that is the leaf?
(set-logic ALL)
(declare-datatype Tree ((leaf) (node (left Tree) (right Tree))))
(define-fun-rec spine ((t Tree)) Int (+ 1 (spine (left t))))
(assert (= (left leaf) leaf))
(check-sat)
