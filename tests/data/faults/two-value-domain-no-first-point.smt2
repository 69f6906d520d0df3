; unsat: at x = y and n = 1 the axiom fails, and two old points leave no new one.
(declare-fun f (Bool) Int)
(assert (forall ((x Bool) (y Bool) (n Int)) (=> (= x y) (<= (+ (f x) n) (f y)))))
(check-sat)
