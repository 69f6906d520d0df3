; sat: Can a function that is monotone in the length of lists of reals shorten one?
(set-logic ALL)
(declare-datatype Lst ((nil) (cons (hd Real) (tl Lst))))
(define-fun-rec len ((l Lst)) Int (match l ((nil 0) ((cons h t) (+ (len t) 1)))))
(declare-fun f (Lst) Lst)
(declare-const a Lst)
(assert (forall ((x Lst) (y Lst)) (=> (<= (len x) (len y)) (<= (len (f x)) (len (f y))))))
(assert (< 0 (len (f a)) (len a)))
(check-sat)
