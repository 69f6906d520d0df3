; sat: Can an upward closed set of reals hold one point and miss another?
(set-logic ALL)
(declare-fun p (Real) Bool)
(declare-const a Real)
(declare-const b Real)
(assert (forall ((x Real) (y Real)) (or (not (p x)) (< y x) (p y))))
(assert (p a))
(assert (not (p b)))
(check-sat)
