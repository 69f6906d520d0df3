; sat or unknown: the call is on a smaller number only where its guard holds.
(define-fun-rec ok ((n Int)) Bool
  (forall ((k Int)) (=> (and (<= 0 k) (< k n)) (and (ok (- n 1)) (< k 100)))))
(assert (ok 3))
(check-sat)
