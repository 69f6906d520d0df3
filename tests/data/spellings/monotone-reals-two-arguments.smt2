; sat: Can a function of two reals that is monotone in both together tell them apart?
(set-logic ALL)
(declare-fun f (Real Real) Real)
(declare-const a Real)
(declare-const b Real)
(assert (forall ((x Real) (y Real) (u Real) (v Real)) (=> (and (<= x u) (<= y v)) (<= (f x y) (f u v)))))
(assert (< (f a b) (f b a)))
(check-sat)
