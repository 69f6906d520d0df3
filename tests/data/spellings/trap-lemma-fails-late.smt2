; sat or unknown: Can a function that is small on all small lists be 100?
(set-logic ALL)
(declare-datatype Lst ((nil) (cons (hd Int) (tl Lst))))
(define-fun-rec late ((l Lst)) Int
  (match l ((nil 0) ((cons h t) (ite (= h 12345) (+ 50 (late t)) (late t))))))
(declare-const a Lst)
(assert (= (late a) 100))
(check-sat)
