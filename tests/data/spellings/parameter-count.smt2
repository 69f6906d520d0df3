; sat: Can a list of three elements hold one key twice and another once?
(set-logic ALL)
(declare-datatype Lst ((nil) (cons (hd Int) (tl Lst))))
(define-fun-rec len ((l Lst)) Int (match l ((nil 0) ((cons h t) (+ (len t) 1)))))
(define-fun-rec count ((k Int) (l Lst)) Int
  (match l ((nil 0) ((cons h t) (+ (ite (= h k) 1 0) (count k t))))))
(declare-const a Lst)
(declare-const j Int)
(declare-const k Int)
(assert (= (len a) 3))
(assert (= (count j a) 2))
(assert (= (count k a) 1))
(check-sat)
