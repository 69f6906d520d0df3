; sat: Can a function with bounds that depend on the sign return to its start in two steps?
(set-logic ALL)
(declare-fun f (Int) Int)
(declare-const a Int)
(assert (forall ((x Int)) (ite (>= x 0) (> 0 (f x) (- (- x) 3)) (>= (f x) 0))))
(assert (= (f (f a)) a))
(assert (> a 5))
(check-sat)
