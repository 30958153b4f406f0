; Reversing a list onto another keeps all their elements: the lengths add up.
(set-logic HORN)
(declare-datatype List ((nil) (cons (head Int) (tail List))))
(declare-fun len (List Int) Bool)
(declare-fun rev (List List List) Bool)

(assert (len nil 0))
(assert (forall ((x Int) (l List) (n Int))
  (=> (len l n) (len (cons x l) (+ n 1)))))

(assert (forall ((a List)) (rev nil a a)))
(assert (forall ((x Int) (l List) (a List) (r List))
  (=> (rev l (cons x a) r) (rev (cons x l) a r))))

(assert (forall ((l List) (r List) (m Int) (n Int))
  (=> (and (rev l nil r) (len l m) (len r n)) (= m n))))
(check-sat)
