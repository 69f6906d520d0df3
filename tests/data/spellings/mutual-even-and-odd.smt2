; unsat: Can a list have both an even and an odd length, by mutual recursion?
(set-logic ALL)
(declare-datatype Lst ((nil) (cons (hd Int) (tl Lst))))
(define-funs-rec ((even ((l Lst)) Bool) (odd ((l Lst)) Bool))
  ((or (= l nil) (odd (tl l))) (and (distinct l nil) (even (tl l)))))
(declare-const a Lst)
(assert (even a))
(assert (odd a))
(check-sat)
