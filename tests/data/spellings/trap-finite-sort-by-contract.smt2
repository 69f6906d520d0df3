; unsat or unknown: Can the integers be injected into a sort whose elements all equal the value of one function?
(set-logic ALL)
(declare-sort U 0)
(declare-fun f (Int) U)
(declare-fun g (Int) U)
(assert (forall ((i Int) (x U)) (= (g i) x)))
(assert (forall ((x Int) (y Int)) (=> (= (f x) (f y)) (= x y))))
(check-sat)
