; sat: Can a function that makes lists longer, by at most 2, add 3 in two calls?
(set-logic ALL)
(declare-datatype Lst ((nil) (cons (hd Int) (tl Lst))))
(define-fun-rec len ((l Lst)) Int (match l ((nil 0) ((cons h t) (+ (len t) 1)))))
(declare-fun f (Lst) Lst)
(declare-const a Lst)
(assert (forall ((x Lst)) (and (> (len (f x)) (len x)) (>= (+ (len x) 2) (len (f x))))))
(assert (= (len (f (f a))) (+ (len a) 3)))
(check-sat)
