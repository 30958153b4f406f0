//! `pleach solve` on SMT-LIB.

use crate::{harness::Output, solve::solve};

const NAT: &str = "(declare-datatype N ((Z) (S (pr N)))) (declare-fun P (N) Bool)\n";
const LIST: &str = "(declare-datatypes ((L 1)) ((par (T) ((nil) (cons (h T) (t (L T)))))))";

fn run(script: &str) -> Output {
    solve("smtlib", &format!("{NAT}{script}"), &[])
}

#[track_caller]
fn is(verdict: &str, script: &str) {
    let output = run(&format!("{script} (check-sat)"));
    assert_eq!((output.stdout.lines().next(), output.code), (Some(verdict), 0), "{output:?}");
}

/// Whether some values of the variables make the formula true.
#[track_caller]
fn can_hold(expected: bool, declarations: &str, variables: &str, formula: &str) {
    let script = format!("{declarations} (assert (forall ({variables}) (not {formula})))");
    is(if expected { "unsat" } else { "sat" }, &script);
}

fn joined(range: std::ops::Range<usize>, item: impl Fn(usize) -> String) -> String {
    range.map(item).collect::<Vec<_>>().join(" ")
}

#[test]
fn operators_have_their_meaning() {
    for (expected, formula) in [
        (true, "(xor true true true)"),
        (false, "(and (xor a b c) a b (not c))"),
        (false, "(and (= x y (S Z)) (= x Z))"),
        (true, "(distinct x y Z (S Z))"),
        (false, "(distinct a b c)"),
        (false, "(and (distinct x y Z) (= x y))"),
        (false, "(not (distinct Z (S x) (S (S x))))"),
        (false, "(= x (S x))"),
        (true, "(=> false false false)"),
        (true, "(= (S Z) (ite a x Z) (pr (S (S Z))))"),
        (false, "(and (is-S x) (not ((_ is S) x)))"),
        (true, "(= ((as S N) (as Z N)) (S Z))"),
        (true, "(match x ((Z false) ((S x) (= x (S Z)))))"),
        (false, "(match (S x) (((S y) (distinct x y)) (other true)))"),
        (false, "(let ((x Z)) (let ((x (S x)) (y x)) (= x y)))"),
    ] {
        can_hold(expected, "", "(a Bool) (b Bool) (c Bool) (x N) (y N)", formula);
    }
}

#[test]
fn a_bound_name_hides_any_other() {
    can_hold(true, "", "(or Bool)", "or");
    can_hold(true, "", "(and Bool) (true Bool)", "(not (or and true))");
    can_hold(true, "", "(Z N) (x N)", "(let ((P Z)) (= P (S x)))");
    run("(assert (forall ((or Bool)) (or or)))").exits(2).complains("`or` is a variable here");
}

#[test]
fn each_use_of_a_definition_has_its_own_witness() {
    let positive = "(define-fun pos ((n N)) Bool (exists ((m N)) (= n (S m))))";
    can_hold(true, positive, "", "(and (pos (S Z)) (pos (S (S Z))))");
    can_hold(false, positive, "", "(and (pos (S Z)) (pos Z))");
}

#[test]
fn a_named_term_can_be_used() {
    is("unsat", "(assert (! (P Z) :named n)) (assert (=> n false))");
    run("(assert (forall ((x N)) (! (P x) :named n))) (assert n)").exits(2).complains("free");
}

#[test]
fn sorts_tell_names_apart() {
    let lists = format!("{LIST} (define-sort LL (T) (L (L T)))");
    can_hold(true, &lists, "(l (LL N))", "(= l (cons (cons Z (as nil (L N))) (as nil (LL N))))");
    can_hold(false, &lists, "(l (L Bool))", "(and (= l (cons true nil)) (not (h l)))");
    let old = "(declare-datatypes (T) ((L nil (cons (h T) (t L)))))";
    can_hold(true, old, "(l (L N))", "(and (is-cons l) (= (h l) Z))");
    let shared = "(declare-datatype A ((Z) (box (pr Bool)))) (declare-fun P (A) Bool)";
    is("sat", &format!("{shared} (assert (P (as Z A))) (assert (not (P (as Z N))))"));
    can_hold(true, shared, "(x N)", "(and (pr (box true)) (= x (pr (S x))))");
}

#[test]
fn bad_scripts_get_an_error_with_its_place() {
    for (script, complaint) in [
        ("(assert (P (as Z Bool)))", ":2:12: `Z` is not of sort `Bool`"),
        ("(assert (P true))", ":2:12: expected a term of sort `N`"),
        ("(assert (let ((x (S true))) true))", ":2:21: expected a term of sort `N`"),
        ("(define-fun f () Bool Z)", ":2:23: expected a term of sort `Bool`"),
        ("(assert (< 1 Z))", ":2:14: expected a term of sort `Int`"),
        ("(assert (match Z ((Z true))))", "no case for `S`"),
        ("(check-sat) (assert Q)", "`Q` is not declared"),
        ("(push) (declare-const Q Bool) (pop) (assert Q)", "`Q` is not declared"),
        ("(declare-fun P (N) Bool)", "declared twice"),
        ("(declare-datatype E ((e (f E))))", "no finite value"),
        ("(push 2) (pop 3)", "more levels"),
        ("(check-sat now)", "wrong number of arguments"),
    ] {
        run(script).exits(2).prints("").complains(complaint);
    }
}

#[test]
fn unsupported_features_are_named() {
    for (script, feature) in [
        ("(declare-fun p (Real) Bool)", "reals"),
        ("(declare-fun p ((Array N N)) Bool)", "arrays"),
        ("(declare-fun p ((_ BitVec 8)) Bool)", "bit-vectors"),
        ("(assert (= \"a\" \"b\"))", "strings"),
        ("(declare-const n N) (assert (P n))", "uninterpreted"),
        ("(assert (or (P Z) (P (S Z))))", "non-Horn"),
        ("(declare-datatype T (par (X) ((e) (n (f (T (T X)))))))", "non-uniform"),
    ] {
        run(script).exits(3).prints("unknown\n").complains(feature);
    }
}

#[test]
fn each_check_is_answered() {
    run("(assert (P Z)) (check-sat)
         (push 2) (assert (not (P Z))) (check-sat) (pop) (check-sat)
         (check-sat-assuming ((not (P Z)))) (echo \"a \"\"b\"\"\")
         (reset-assertions) (assert (not (P Z))) (check-sat)
         (reset) (declare-const Z Bool) (assert (and Z (not Z))) (check-sat) (exit) (check-sat)")
    .exits(0)
    .prints("sat\nunsat\nsat\nunsat\na \"b\"\nsat\nunsat\n");
}

#[test]
fn an_unknown_says_why_and_spoils_no_other_check() {
    run("(push) (declare-const r Real) (assert (> r 0)) (check-sat) (pop) (check-sat)")
        .exits(3)
        .prints("unknown\nsat\n")
        .complains("reals");
    let open = "(assert (P (pr Z))) (assert (not (P Z))) (check-sat) (get-info :reason-unknown)";
    run(open).exits(3).mentions("(:reason-unknown \"").mentions("a selector on another");
}

#[test]
fn a_query_is_sat_if_it_can_be_derived() {
    run("(declare-var x N) (rule (P Z)) (query P) (query (P (S x)))
         (rule (=> (P x) (P (S x))) step) (query (P (S x)))")
    .exits(0)
    .prints("sat\nunsat\nsat\n");
}

#[test]
fn a_model_has_just_the_scripts_relations() {
    let script = "(declare-const Q Bool) (assert (forall ((x N) (y N)) (=> (distinct x y) (P x))))";
    run(&format!("{script} (check-sat) (get-model)")).exits(0).prints(
        "sat\n(\n  (define-fun P ((x!0 N)) Bool\n    true)\n  (define-fun Q () Bool\n    false)\n)\n",
    );
    assert!(!run(script).exits(0).stdout.contains("distinct|"));
    run("(assert false) (check-sat) (get-model)").exits(0).mentions("unsat\n(error \"");
    run("(check-sat) (assert (P Z)) (get-model)").exits(0).mentions("sat\n(error \"");
}

#[test]
fn after_descent_a_model_is_given_if_one_is_found() {
    let script = format!("{}(get-model)", include_str!("../../examples/solve/order.smt2"));
    solve("smtlib", &script, &[]).exits(0).mentions("(length!Nat ");
    // No measure tells all lists of two letters apart.
    let script = "(declare-datatype W ((e) (a (ta W)) (b (tb W)))) (declare-fun same (W W) Bool)
        (assert (same e e))
        (assert (forall ((x W) (y W)) (=> (same x y) (and (same (a x) (a y)) (same (b x) (b y))))))
        (assert (forall ((x W) (y W)) (=> (same x y) (= x y))))
        (check-sat) (get-model)";
    let output = solve("smtlib", script, &["--timeout", "1"]);
    output.exits(0).mentions("sat\n(error \"").mentions("infinite descent");
}

#[test]
fn many_constants_are_told_apart() {
    let constants = joined(0..300, |at| format!("c{at}"));
    let sort = format!("(declare-datatype E ({constants})) (declare-fun Q (E) Bool)");
    let goal = "(assert (forall ((x E)) (=> (Q x) (= x c0))))";
    is("sat", &format!("{sort} (assert (Q c0)) {goal}"));
    is("unsat", &format!("{sort} (assert (Q c256)) {goal}"));
    can_hold(true, &sort, "", &format!("(distinct {constants})"));
}

#[test]
fn shared_terms_are_not_walked_as_trees() {
    let records =
        joined(1..70, |at| format!("(declare-datatype W{at} ((w{at} (l W{0}) (r W{0}))))", at - 1));
    is("sat", &format!("(define-sort W0 () Bool) {records} (assert (P Z))"));
    let lets = "(let ((a (and a (or a a)))) ".repeat(11_000);
    can_hold(true, "", "(a Bool)", &format!("{lets}a{}", ")".repeat(11_000)));
    let doubling = joined(1..70, |at| {
        format!("(define-fun f{at} ((x N)) Bool (and (f{0} x) (f{0} x)))", at - 1)
    });
    is(
        "unsat",
        &format!(
            "(define-fun f0 ((x N)) Bool (P x)) {doubling} (assert (f69 Z)) (assert (not (P Z)))"
        ),
    );
}

#[test]
fn disjunctions_are_named_when_there_are_many() {
    let variables = joined(0..40, |at| format!("(x{at} N)"));
    let choices = joined(0..40, |at| format!("(or (P x{at}) (P (S x{at})))"));
    can_hold(true, "(assert (P Z))", &variables, &format!("(and {choices})"));
    can_hold(false, "", &variables, &format!("(and {choices})"));
}

#[test]
fn a_script_without_assertions_gets_a_note() {
    solve("smtlib", "", &[]).exits(0).complains("nothing was checked");
    assert_eq!(run("(assert (P Z))").exits(0).stderr, "");
}
