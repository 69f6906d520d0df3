; unsat: Can a least upper bound, given with a further variable, differ from both arguments?
(set-logic ALL)
(declare-fun m (Int Int) Int)
(declare-const a Int)
(declare-const b Int)
(assert (forall ((x Int) (y Int) (z Int)) (= (>= z (m x y)) (and (>= z x) (>= z y)))))
(assert (distinct (m a b) a b))
(check-sat)
