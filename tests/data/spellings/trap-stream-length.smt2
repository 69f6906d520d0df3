; unsat or unknown: Can every stream be one longer than its tail?
(set-logic ALL)
(declare-codatatypes ((Stream 0)) (((more (now Bool) (later Stream)))))
(declare-fun n (Stream) Int)
(assert (forall ((k Bool) (s Stream)) (= (n (more k s)) (+ 1 (n s)))))
(check-sat)
