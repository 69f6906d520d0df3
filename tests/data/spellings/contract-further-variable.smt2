; sat: Can a value above everything below x exceed x by 5?
(set-logic ALL)
(declare-fun f (Int) Int)
(declare-const a Int)
(assert (forall ((z Int) (x Int)) (or (>= z x) (> (f x) z))))
(assert (= (f a) (+ a 5)))
(check-sat)
