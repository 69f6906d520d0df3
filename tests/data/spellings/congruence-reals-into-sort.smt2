; sat: Can a function on the reals that respects the integer part take two values?
(set-logic ALL)
(declare-sort U 0)
(declare-fun f (Real) U)
(declare-const a Real)
(declare-const b Real)
(assert (forall ((x Real) (y Real)) (=> (= (to_int x) (to_int y)) (= (f x) (f y)))))
(assert (distinct (f a) (f b)))
(check-sat)
