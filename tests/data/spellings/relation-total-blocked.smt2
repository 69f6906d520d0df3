; unsat: Can a total relation that steps by 1 either way lack both steps at a point?
(set-logic ALL)
(declare-fun r (Int Int) Bool)
(declare-const a Int)
(assert (not (exists ((x Int)) (forall ((y Int)) (not (r x y))))))
(assert (forall ((x Int) (y Int)) (=> (r x y) (= (abs (- x y)) 1))))
(assert (not (or (r a (+ a 1)) (r a (- a 1)))))
(check-sat)
