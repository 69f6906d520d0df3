; unsat: a Real `div` of the user's own does not take calls on integers. 7 div 2 is 3.
(declare-fun div (Real Real) Real)
(declare-const apples Int)
(assert (= apples 7))
(assert (not (= (div apples 2) 3)))
(check-sat)
