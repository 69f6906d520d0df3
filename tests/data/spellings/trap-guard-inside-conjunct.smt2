; unsat or unknown: Can a predicate that is false on the leaf, by a guard that itself recurses, hold of all trees?
(set-logic ALL)
(declare-datatype Tree ((leaf) (node (left Tree) (right Tree))))
(define-fun-rec size ((t Tree)) Int (match t (((node l r) (+ (size l) 1 (size r))) (other 1))))
(define-fun-rec good ((t Tree)) Bool
  (and (ite (> (size t) 0) ((_ is node) t) false) (good (left t))))
(assert (forall ((x Tree)) (good x)))
(check-sat)
