; sat: Can a total relation have two values at a point?
(declare-fun r (Bool Int) Bool)
(assert (forall ((x Bool)) (exists ((y Int)) (r x y))))
(assert (and (r true 1) (r true 2)))
(check-sat)
