//! `pleach solve` on TPTP.

use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};

use crate::{
    harness::{Output, Project},
    solve::solve,
};

#[test]
fn includes_may_select_and_form_cycles() {
    let project = Project::new(&[
        ("all.p", "include('sub/a.ax'). cnf(goal, axiom, ~p(a))."),
        ("some.p", "include('sub/a.ax', [other]). cnf(goal, axiom, ~p(a))."),
        ("sub/a.ax", "include('a.ax'). cnf(fact, axiom, p(a)). cnf(other, axiom, p(b))."),
        ("lost.p", "include('none.ax')."),
    ]);
    project.pleach(&["solve", "all.p"]).exits(0).mentions("% SZS status Unsatisfiable for all\n");
    project.pleach(&["solve", "some.p"]).exits(0).mentions("% SZS status Satisfiable for some\n");
    project.pleach(&["solve", "all.p", "--goal", "p(c)"]).exits(1).mentions("no\n");
    project.pleach(&["solve", "lost.p"]).exits(2).complains("lost.p:1:9: cannot find `none.ax`");
}

#[test]
fn unsupported_features_are_named() {
    for (text, feature) in
        [("cnf(c, axiom, p | q).", "non-Horn"), ("cnf(c, axiom, a = b).", "equality")]
    {
        solve("tptp", text, &[]).exits(3).mentions("status Inappropriate").complains(feature);
    }
}

#[track_caller]
fn has_status(text: &str, status: &str, code: i32) -> Output {
    let output = solve("tptp", text, &[]);
    let first = output.stdout.lines().next().unwrap_or_default();
    assert_eq!(first, format!("% SZS status {status} for -"), "{text}\n{}", output.stderr);
    output.exits(code);
    output
}

#[test]
fn constants_are_compared_by_value() {
    let problem = |a, b| format!("cnf(a, axiom, p({a})). cnf(b, axiom, ~p({b})).");
    for (a, b) in [
        ("1/2", "2/4"),
        ("1.5", "+15.0E-1"),
        ("-0", "0"),
        ("1e99999999999999999999", "10e99999999999999999998"),
        ("200000000000000000000000/4", "50000000000000000000000/1"),
        ("a", "'a'"),
    ] {
        has_status(&problem(a, b), "Unsatisfiable", 0);
    }
    for (a, b) in [("1", "1/1"), ("1", "1.0"), ("1", "'1'"), ("-1/2", "1/2"), ("a", "\"a\"")] {
        has_status(&problem(a, b), "Satisfiable", 0);
    }
}

#[test]
fn conjectures_and_questions_are_negated() {
    for (conjectures, status) in [
        ("cnf(c, question, p(X)).", "Theorem"),
        ("cnf(c, conjecture, p(X)).", "CounterSatisfiable"),
        ("fof(c, conjecture, ?[X]: p(X)). fof(d, conjecture, p(a)).", "Theorem"),
        ("fof(c, conjecture, p(a)). fof(d, conjecture, p(b)).", "CounterSatisfiable"),
    ] {
        has_status(&format!("cnf(a, axiom, p(a)). {conjectures}"), status, 0);
    }
    solve("tptp", "fof(c, conjecture, p => q).", &["--goal", "p"]).exits(2);
}

#[test]
fn bad_input_has_a_status_and_a_place() {
    for (text, status, complaint) in [
        ("cnf(a, axoim, p).", "SyntaxError", "-:1:8: expected a role"),
        ("cnf(a, axiom, p, file(a) cnf).", "SyntaxError", "-:1:26:"),
        ("fof(a, axiom, p & q | r).", "SyntaxError", "needs brackets"),
        ("cnf(a, axiom, p(1/0)).", "SyntaxError", "denominator"),
        ("fof(a, axiom, p(X)).", "InputError", "-:1:17: no quantifier binds"),
        ("tff(a, axiom, p(1)).", "TypeError", "-:1:17: expected the sort `$i`"),
        ("tff(a, type, a: nat).", "TypeError", "`nat` is not declared"),
    ] {
        has_status(text, status, 2).complains(complaint);
    }
    has_status("cnf(a, axiom, $less(1, 2)).", "Inappropriate", 3).complains("`$less`");
    Project::new(&[("a.p", "include('b.ax', [c])."), ("b.ax", "cnf(b, axiom, p).")])
        .pleach(&["solve", "a.p"])
        .exits(2)
        .prints("% SZS status InputError for a\n")
        .complains("a.p:1:18: `b.ax` has no formula named `c`");
}

#[test]
fn clause_forms_are_bounded() {
    let cases: Vec<_> = (0..40).map(|n| format!("(a{n} | b{n})")).collect();
    let rule = format!("fof(r, axiom, ({}) => c). fof(c, conjecture, c).", cases.join(" & "));
    assert!(!has_status(&rule, "CounterSatisfiable", 0).stdout.contains("def1"));
    let nested = format!("fof(a, axiom, {}p{}).", "(q <=> ".repeat(60), ")".repeat(60));
    solve("tptp", &nested, &[]).exits(3).complains("`a`");
}

#[test]
fn a_proof_is_shown_in_either_form() {
    let text = "cnf(a, axiom, p). cnf(b, axiom, ~p).";
    solve("tptp", text, &["--proof", "steps"])
        .prints("% SZS status Unsatisfiable for -\n1. p  [a]\n2. the goal  [b from 1]\n");
    let json = solve("tptp", text, &["--format", "json"]).json();
    let tstp = json["tstp"].as_str().unwrap();
    assert!(tstp.contains("$false, inference(hyper_resolution, [status(thm)], [b, s1])"));
    solve("tptp", text, &["--proof", "tstp"])
        .prints(&format!("% SZS status Unsatisfiable for -\n\n{tstp}\n"));
}

#[test]
fn a_file_that_asks_nothing_gets_a_note() {
    for (language, text) in [("tptp", "cnf(a, axiom, p)."), ("sets", ""), ("prolog", "% none")] {
        solve(language, text, &[]).exits(0).complains("note: nothing was checked");
    }
}

#[test]
fn sets_whose_types_double_end_with_unknown() {
    let types = (1..40).map(|n| format!("type t{n}(A) = t{0}(t{0}(A))\n", n - 1));
    let text = format!("type t0(A) = f(A)\n{}X >= t39(a)", types.collect::<String>());
    solve("sets", &text, &["--timeout", "0.2"]).exits(3).prints("unknown\n");
}

#[test]
fn prolog_that_is_left_out_gets_a_remark() {
    solve("prolog", "p. end_of_file. q.", &[]).mentions("the rest is left out");
    solve("prolog", "p. X :- p.", &[]).mentions("defines nothing");
}

/// A formula over `p/1`, `q/1` and two variables, and the interpretations in which it holds.
///
/// Such a formula only sees which of the four kinds of element exist. So its truth is a table, by
/// the set of those kinds and the kinds of `X` and `Y`.
fn random_formula(rng: &mut Xoshiro256PlusPlus, depth: u32) -> (String, Vec<bool>) {
    let table = |holds: &dyn Fn(usize) -> bool| (0..256).map(holds).collect();
    let variable = rng.random_range(0..2_usize);
    let (name, shift) = (["X", "Y"][variable], 2 * variable);
    if depth == 0 {
        let predicate = rng.random_range(0..2_usize);
        let text = format!("{}({name})", ["p", "q"][predicate]);
        return (text, table(&|row| (row >> (shift + predicate)) & 1 == 1));
    }
    let (left, a) = random_formula(rng, depth - 1);
    let other_depth = rng.random_range(0..depth);
    let (right, b) = random_formula(rng, other_depth);
    let values = |row: usize| -> Vec<bool> {
        let kinds = (0..4).filter(|kind| (row >> (4 + kind)) & 1 == 1);
        kinds.map(|kind| a[(row & !(3 << shift)) | (kind << shift)]).collect()
    };
    match rng.random_range(0..7) {
        0 => (format!("~{left}"), table(&|row| !a[row])),
        1 => (format!("({left} & {right})"), table(&|row| a[row] && b[row])),
        2 => (format!("({left} => {right})"), table(&|row| !a[row] || b[row])),
        3 => (format!("({left} ~| {right})"), table(&|row| !a[row] && !b[row])),
        4 => (format!("({left} <=> {right})"), table(&|row| a[row] == b[row])),
        5 => (format!("![{name}]: {left}"), table(&|row| !values(row).contains(&false))),
        _ => (format!("?[{name}]: {left}"), table(&|row| values(row).contains(&true))),
    }
}

#[test]
fn verdicts_agree_with_evaluation_in_finite_structures() {
    let mut counts = [0; 2];
    for seed in 0..100 {
        let (formula, truth) = random_formula(&mut Xoshiro256PlusPlus::seed_from_u64(seed), 3);
        let exists = |kinds: usize, kind: usize| (kinds >> kind) & 1 == 1;
        let is_valid = (1..16).all(|kinds| {
            let mut elements = (0..4).filter(|&kind| exists(kinds, kind));
            elements.all(|x| (0..4).any(|y| exists(kinds, y) && truth[16 * kinds + 4 * y + x]))
        });
        let text = format!("fof(c, conjecture, ![X]: ?[Y]: {formula}).");
        let output = solve("tptp", &text, &[]);
        if output.code != 3 {
            let status = if is_valid { "Theorem" } else { "CounterSatisfiable" };
            assert!(output.stdout.starts_with(&format!("% SZS status {status} ")), "{text}");
            counts[usize::from(is_valid)] += 1;
        }
    }
    assert!(counts[0] >= 15 && counts[1] >= 3, "only {counts:?} were decided");
}
