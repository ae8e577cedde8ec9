;; Strict lists, and Scheme's integers of any size.
(import (rnrs))

(define (gen n s)
  (if (= n 0) '() (cons s (gen (- n 1) (mod (* s 48271) 2147483647)))))

(define (merge a b)
  (cond [(null? a) b]
        [(null? b) a]
        [(< (car b) (car a)) (cons (car b) (merge a (cdr b)))]
        [else (cons (car a) (merge (cdr a) b))]))

(define (pairs l)
  (if (or (null? l) (null? (cdr l))) l (cons (merge (car l) (cadr l)) (pairs (cddr l)))))

(define (whole l)
  (cond [(null? l) '()]
        [(null? (cdr l)) (car l)]
        [else (whole (pairs l))]))

(define (hash l)
  (fold-left (lambda (a h) (mod (+ (* a 31) h) 1000000007)) 0 l))

(display (hash (whole (map list (gen 500000 1)))))
