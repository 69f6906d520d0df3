; unsat: top() is g(3), so the axiom at x = 3 says g(3) < g(3).
(declare-fun g (Int) Int)
(define-fun-rec r ((n Int)) Int (ite (<= n 0) (g 3) (r (- n 1))))
(define-fun-rec top ((n Int)) Int (ite (<= n 0) (r 2) (top (- n 1))))
(assert (forall ((x Int)) (< (g x) (top 1))))
(check-sat)
