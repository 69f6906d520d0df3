; sat: Can a function of the residue modulo 3 take three values?
(set-logic ALL)
(declare-fun f (Int) Int)
(declare-const a Int)
(declare-const b Int)
(declare-const c Int)
(assert (forall ((x Int) (y Int)) (or (= (f x) (f y)) (distinct (mod x 3) (mod y 3)))))
(assert (distinct (f a) (f b) (f c)))
(check-sat)
