; sat: Can a monotone function on sets fail to preserve a union?
(set-logic ALL)
(define-fun sub ((p (Array Int Bool)) (q (Array Int Bool))) Bool (= p ((_ map and) p q)))
(declare-fun f ((Array Int Bool)) (Array Int Bool))
(declare-const a (Array Int Bool))
(declare-const b (Array Int Bool))
(assert (forall ((x (Array Int Bool)) (y (Array Int Bool))) (or (sub (f x) (f y)) (not (sub x y)))))
(assert (distinct (f ((_ map or) a b)) ((_ map or) (f a) (f b))))
(check-sat)
