; unsat: Can a key occur more often than the list is long?
(set-logic ALL)
(declare-datatype Lst ((nil) (cons (hd Int) (tl Lst))))
(define-fun-rec len ((l Lst)) Int (match l ((nil 0) ((cons h t) (+ (len t) 1)))))
(define-fun-rec count ((k Int) (l Lst)) Int
  (match l ((nil 0) ((cons h t) (+ (ite (= h k) 1 0) (count k t))))))
(declare-const a Lst)
(declare-const k Int)
(assert (> (count k a) (len a)))
(check-sat)
