; sat: every integer is below another, so f(n) is true without the call.
(define-fun-rec f ((n Int)) Bool (or (exists ((m Int)) (< n m)) (f 0)))
(assert (f 1))
(check-sat)
