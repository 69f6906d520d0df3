; unsat: Can a key occur a negative number of times?
(set-logic ALL)
(declare-datatype Lst ((nil) (cons (hd Int) (tl Lst))))
(define-fun-rec count ((k Int) (l Lst)) Int
  (match l ((nil 0) ((cons h t) (+ (ite (= h k) 1 0) (count k t))))))
(declare-const a Lst)
(declare-const k Int)
(assert (< (count k a) 0))
(check-sat)
