; unsat: Can a monotone function on sets map an intersection outside the image of one side?
(set-logic ALL)
(define-fun sub ((p (Array Int Bool)) (q (Array Int Bool))) Bool (= p ((_ map and) p q)))
(declare-fun f ((Array Int Bool)) (Array Int Bool))
(declare-const a (Array Int Bool))
(declare-const b (Array Int Bool))
(assert (forall ((x (Array Int Bool)) (y (Array Int Bool))) (or (sub (f x) (f y)) (not (sub x y)))))
(assert (not (sub (f ((_ map and) a b)) (f a))))
(check-sat)
