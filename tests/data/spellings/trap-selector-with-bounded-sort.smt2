; unsat or unknown: Can a sort with at most two elements encode every integer?
(set-logic ALL)
(declare-sort U 0)
(declare-fun f (Int) U)
(declare-fun g (U) Int)
(declare-fun p (U) Bool)
(assert (forall ((x U) (y U)) (=> (= (p x) (p y)) (= x y))))
(assert (forall ((x Int)) (= (g (f x)) x)))
(check-sat)
