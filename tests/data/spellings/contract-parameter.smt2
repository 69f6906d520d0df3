; unsat: Can x <= f(x) <= c hold on [0,10] for a c below 10?
(set-logic ALL)
(declare-fun f (Int) Int)
(declare-const c Int)
(assert (forall ((x Int)) (=> (<= 0 x 10) (<= x (f x) c))))
(assert (< c 10))
(assert (= (f 0) 0))
(check-sat)
