; unsat or unknown: Can a function that is monotone on the integers with a top added exceed the identity?
(set-logic ALL)
(declare-datatype Ext ((top) (num (val Int))))
(declare-fun f (Ext) Int)
(assert (forall ((x Ext) (y Ext)) (=> (or (= y top) (and ((_ is num) x) (<= (val x) (val y)))) (<= (f x) (f y)))))
(assert (forall ((x Ext)) (=> ((_ is num) x) (>= (f x) (val x)))))
(check-sat)
