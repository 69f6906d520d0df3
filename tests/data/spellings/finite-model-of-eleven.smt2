; sat: Can a step have no fixed point, and lead back in eleven?
(declare-sort U 0)
(declare-fun n (U) U)
(assert (forall ((x U)) (and (distinct (n x) x) (= x (n (n (n (n (n (n (n (n (n (n (n x)))))))))))))))
(check-sat)
