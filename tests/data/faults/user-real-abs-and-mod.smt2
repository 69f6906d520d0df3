; unsat: on integers these are the built-in abs and mod.
(declare-fun abs (Real) Real)
(declare-fun mod (Real Real) Real)
(declare-const n Int)
(assert (or (< (abs n) 0) (> (mod n 2) 1)))
(check-sat)
