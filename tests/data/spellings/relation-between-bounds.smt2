; sat: Can a relation between < and <= hold at one point of the diagonal and fail at another?
(set-logic ALL)
(declare-fun r (Real Real) Bool)
(declare-const a Real)
(declare-const b Real)
(assert (forall ((x Real) (y Real)) (and (or (>= x y) (r x y)) (or (not (r x y)) (>= y x)))))
(assert (r a a))
(assert (not (r b b)))
(check-sat)
