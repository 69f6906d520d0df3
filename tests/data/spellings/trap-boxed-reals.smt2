; unsat or unknown: Can boxed reals be injected into trees?
(set-logic ALL)
(declare-datatype Tree ((leaf) (node (left Tree) (right Tree))))
(declare-datatype Point ((point (at Real))))
(declare-fun f (Point) Tree)
(assert (forall ((x Point) (y Point)) (=> (= (f x) (f y)) (= x y))))
(check-sat)
