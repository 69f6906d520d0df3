; unsat: Can a function that always changes the sign have a fixed point?
(set-logic ALL)
(declare-fun f (Int) Int)
(declare-const a Int)
(assert (forall ((x Int)) (ite (>= x 0) (> 0 (f x) (- (- x) 3)) (>= (f x) 0))))
(assert (= (f a) a))
(check-sat)
