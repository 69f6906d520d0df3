; unsat: Can a monotone function lie above half its argument, and below a constant?
(declare-fun f (Int) Int) (declare-const top Int)
(assert (forall ((x Int) (y Int)) (=> (<= x y) (<= (f x) (f y)))))
(assert (forall ((x Int)) (<= x (* 2 (f x)) top)))
(check-sat)
