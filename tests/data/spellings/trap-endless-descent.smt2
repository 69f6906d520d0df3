; unsat or unknown: Can a function on the integers fall strictly and stay positive?
(set-logic ALL)
(declare-fun f (Int) Int)
(assert (forall ((x Int) (y Int)) (and (> (f x) 0) (=> (< x y) (> (f x) (f y))))))
(assert (= (f 0) 1000))
(check-sat)
