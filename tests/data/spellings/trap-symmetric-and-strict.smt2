; unsat or unknown: Can a function of two arguments be antisymmetric and never zero?
(set-logic ALL)
(declare-fun f (Int Int) Int)
(assert (forall ((x Int) (y Int)) (and (= (f x y) (- (f y x))) (distinct (f x y) 0))))
(assert (= (f 1 2) 1))
(check-sat)
