; unsat: Can a function differ on two numbers that bound each other?
(set-logic ALL)
(declare-fun f (Real) Real)
(declare-const a Real)
(declare-const b Real)
(assert (>= a b))
(assert (not (> a b)))
(assert (> (f a) (f b)))
(check-sat)
