; unsat or unknown: Can a selector recover x from a value that depends only on half of x?
(set-logic ALL)
(declare-sort U 0)
(declare-fun f (Int) U)
(declare-fun g (U) Int)
(assert (forall ((x Int)) (= (g (f (div x 2))) x)))
(check-sat)
