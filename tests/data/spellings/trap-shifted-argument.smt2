; unsat or unknown: Can a function be positive at x+1 and negative at 2x, for all large x?
(set-logic ALL)
(declare-fun f (Int) Int)
(assert (forall ((x Int)) (=> (> x 70) (> (f (+ x 1)) 0))))
(assert (forall ((x Int)) (=> (> x 90) (< (f (* 2 x)) 0))))
(check-sat)
