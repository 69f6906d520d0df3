; unsat or unknown: Can streams of Booleans be injected into finite trees?
(set-logic ALL)
(declare-datatype Tree ((leaf) (node (left Tree) (right Tree))))
(declare-codatatypes ((Stream 0)) (((more (now Bool) (later Stream)))))
(declare-fun f (Stream) Tree)
(assert (forall ((x Stream) (y Stream)) (=> (= (f x) (f y)) (= x y))))
(check-sat)
