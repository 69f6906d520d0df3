; sat: Can a function with no axiom tell the order of its arguments?
(set-logic ALL)
(declare-fun f (Int Int) Int)
(declare-const a Int)
(declare-const b Int)
(assert (distinct (f a b) (f b a)))
(check-sat)
