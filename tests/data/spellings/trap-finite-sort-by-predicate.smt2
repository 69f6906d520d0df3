; unsat or unknown: Can the integers be injected into a sort on which an injective predicate exists?
(set-logic ALL)
(declare-sort U 0)
(declare-fun f (Int) U)
(declare-fun p (U) Bool)
(assert (forall ((x U) (y U)) (=> (= (p x) (p y)) (= x y))))
(assert (forall ((x Int) (y Int)) (=> (= (f x) (f y)) (= x y))))
(check-sat)
