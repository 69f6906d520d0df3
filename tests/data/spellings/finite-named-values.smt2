; sat: Can a table of five by five repeat no value in a row or a column?
(declare-datatype D ((d1) (d2) (d3) (d4) (d5)))
(declare-fun cell (D D) D)
(assert (forall ((i D) (j D) (k D) (l D) (u D) (v D))
  (=> (and (= (cell i j) u) (= (cell k l) v) (= u v) (or (= i k) (= j l))) (and (= i k) (= j l)))))
(check-sat)
