; unsat or unknown: Can two overlapping equations hold that disagree on deep trees only?
(set-logic ALL)
(declare-datatype Tree ((leaf) (node (left Tree) (right Tree))))
(declare-fun n (Tree) Int)
(assert (= (n leaf) 0))
(assert (forall ((x Tree) (y Tree)) (= (n (node x y)) (+ 1 (n x)))))
(assert (forall ((x Tree) (y Tree) (z Tree)) (= (n (node x (node y z))) (ite (> (n x) 6) 0 (+ 1 (n x))))))
(check-sat)
