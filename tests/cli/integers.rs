//! `pleach solve` on SMT-LIB with integers.

use crate::{harness::Output, solve::solve};

const LIST: &str = "(declare-datatype L ((nil) (cons (h Int) (t L))))";
/// `p` holds of `(n, 2n)` for each natural number.
const DOUBLES: &str = "(declare-fun p (Int Int) Bool) (assert (p 0 0))
    (assert (forall ((x Int) (y Int)) (=> (p x y) (p (+ x 1) (+ y 2)))))";

fn run(script: &str) -> Output {
    solve("smtlib", &format!("{LIST}\n{script}"), &[])
}

#[track_caller]
fn is(verdict: &str, script: &str) -> String {
    let output = run(&format!("{script} (check-sat)"));
    assert_eq!((output.stdout.lines().next(), output.code), (Some(verdict), 0), "{output:?}");
    output.stdout
}

fn goal(variables: &str, formula: &str) -> String {
    format!("(assert (forall ({variables}) (not {formula})))")
}

#[test]
fn arithmetic_has_its_meaning() {
    for (can_hold, formula) in [
        (false, "(< x y (+ x 1))"),
        (false, "(= (* 2 x) (+ (* 4 y) 1))"),
        (true, "(and (= (+ (* 3 x) (* 5 y)) 1) (> x 1000))"),
        (false, "(and (distinct x y) (<= x y) (>= x y))"),
        (true, "(and (= (div (- 7) 2) (- 4)) (= (mod (- 7) 2) 1) (= (div 7 (- 2)) (- 3)))"),
        (false, "(< (mod x (- 3)) 0)"),
        (false, "(distinct x (+ (* 5 (div x 5)) (mod x 5)))"),
        (false, "(< (abs x) (ite (< x y) x (- x)))"),
        (true, "(= (+ x 1) (* 99999999999999999999 99999999999999999999))"),
        (false, "(and (= (cons x nil) (cons y nil)) (< x y))"),
        (true, "(distinct (cons x nil) (cons y nil))"),
    ] {
        is(if can_hold { "unsat" } else { "sat" }, &goal("(x Int) (y Int)", formula));
    }
}

#[test]
fn a_loop_gets_an_invariant_or_a_proof() {
    let ask = |condition| DOUBLES.to_owned() + &goal("(x Int) (y Int)", condition);
    assert!(is("sat", &ask("(and (p x y) (< y x))")).contains("p(X0, X1): "));
    assert!(is("sat", &ask("(and (p x y) (= (mod y 2) 1))")).contains("invariant"));
    assert!(is("unsat", &ask("(and (p x y) (= (+ x y) 30))")).contains("11. p(10, 20)"));
}

#[test]
fn measures_need_no_hint() {
    let sorted = "(declare-fun up (L Int) Bool) (declare-fun has (L Int) Bool)
        (assert (forall ((n Int)) (up nil n)))
        (assert (forall ((l L) (n Int) (x Int)) (=> (and (up l x) (<= n x)) (up (cons x l) n))))
        (assert (forall ((l L) (x Int)) (has (cons x l) x)))
        (assert (forall ((l L) (x Int) (y Int)) (=> (has l x) (has (cons y l) x))))";
    let ask = |test| sorted.to_owned() + &goal("(l L) (n Int) (x Int)", test);
    is("sat", &ask("(and (up l n) (has l x) (< x n))"));
    is("unsat", &ask("(and (up l n) (has l x) (<= x n))"));
}

#[test]
fn a_model_defines_its_measures() {
    let script = "(declare-fun len (L Int) Bool) (assert (len nil 0))
        (assert (forall ((l L) (x Int) (n Int)) (=> (len l n) (len (cons x l) (+ n 1)))))";
    let goal = goal("(l L) (m Int) (n Int)", "(and (len l m) (len l n) (< m n))");
    let output = run(&format!("{script} {goal} (check-sat) (get-model)"));
    assert!(output.stdout.contains("(length!L ((t! L)) Int)"), "{output:?}");
    assert!(output.stdout.contains("(define-fun len ((x!0 L) (x!1 Int)) Bool"), "{output:?}");
}

#[test]
fn a_product_of_unknowns_is_never_refused() {
    is("sat", &goal("(x Int) (y Int)", "(and (= (* x y) 6) (< x x))"));
    let output = run(&(goal("(x Int) (y Int)", "(= (* x x) (+ (* 2 y y) 3))") + "(check-sat)"));
    assert!(output.exits(3).stdout.contains("a product of unknowns"), "{output:?}");
}

#[test]
fn a_goal_may_have_numerals() {
    let ask = |goal| solve("smtlib", &format!("{LIST} {DOUBLES} (check-sat)"), &["--goal", goal]);
    ask("p(3, 6)").exits(0);
    ask("p(3, 7)").exits(1);
    ask("p(X, -2)").exits(1);
    ask("p(1, q)").exits(2).complains("q/0");
}
