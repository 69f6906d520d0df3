; unsat: the stream is its own tail.
(declare-codatatype Stream ((cons (head Bool) (tail Stream))))
(define-const ones Stream (mu ((@0 Stream)) (cons true @0)))
(declare-const s Stream)
(assert (= s (cons true (cons true s))))
(assert (distinct s ones))
(check-sat)
