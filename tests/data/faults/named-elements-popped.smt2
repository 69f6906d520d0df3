; sat: the elements were named in a scope that is gone.
(set-option :global-declarations true)
(declare-sort U 0)
(push 1)
(assert (distinct (as @U_0 U) (as @U_1 U)))
(pop 1)
(assert (forall ((x U) (y U)) (= x y)))
(check-sat)
