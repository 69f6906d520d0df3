; sat: Can a total relation that steps up by less than 1 lack two given steps?
(set-logic ALL)
(declare-fun r (Real Real) Bool)
(declare-const a Real)
(assert (forall ((x Real)) (exists ((y Real)) (r x y))))
(assert (forall ((y Real) (x Real)) (or (not (r x y)) (< x y (+ x 1.0)))))
(assert (not (r a (+ a 0.5))))
(assert (not (r a (+ a 0.25))))
(check-sat)
