; unsat: Can an element be neither of the only two, behind many other terms of its sort?
(declare-sort C 0)
(declare-fun next (C) C) (declare-const on C) (declare-const off C)
(assert (= on (next (next (next (next (next (next (next (next off))))))))))
(assert (forall ((u C)) (or (= u on) (= u off))))
(assert (exists ((x C)) (distinct x on off)))
(check-sat)
