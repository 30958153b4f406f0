//! The searches of `pleach solve` keep their limits, and share their time fairly.

use std::fmt::Write;

use crate::solve::solve;

/// `p0` relates `X` to `step`, and each further relation applies the one before it twice.
fn doubling(step: &str, levels: usize) -> String {
    let mut text = format!("cnf(base, axiom, p0(X, {step})).\n");
    for level in 0..levels {
        let next = level + 1;
        writeln!(text, "cnf(c{level}, axiom, p{next}(X, Z) | ~p{level}(X, Y) | ~p{level}(Y, Z)).")
            .unwrap();
    }
    text + &format!("cnf(goal, negated_conjecture, ~p{levels}(z, Y)).\n")
}

fn nested(symbol: &str, depth: usize, inner: &str) -> String {
    format!("{}{inner}{}", format!("{symbol}(").repeat(depth), ")".repeat(depth))
}

#[test]
fn a_proof_too_large_to_write_is_unknown_and_says_so() {
    let deep = nested("s", 5_000, "X");
    for text in [doubling("f(X, X)", 6), doubling("s(X)", 13), doubling(&deep, 4)] {
        solve("tptp", &text, &["--timeout", "60"]).exits(3).mentions("too large");
    }
}

#[test]
fn a_proof_with_shared_terms_is_found_while_it_can_be_written() {
    solve("tptp", &doubling("f(X, X)", 3), &[]).exits(0).mentions("status Unsatisfiable");
}

#[test]
fn bindings_that_share_terms_are_not_walked_as_trees() {
    let list = |item: &dyn Fn(usize) -> String| (0..60).map(item).collect::<Vec<_>>().join(", ");
    let variables = list(&|n| format!("X{}", n + 1));
    let pairs = list(&|n| format!("f(X{n}, X{n})"));
    let text = format!(
        "cnf(same, axiom, same(X, X)). cnf(huge, axiom, ~same(t({variables}), t({pairs})) | ~absent).
         cnf(fact, axiom, p(a)). cnf(step, axiom, p(s(X)) | ~p(X)). cnf(goal, axiom, ~p({})).",
        nested("s", 50, "a")
    );
    solve("tptp", &text, &[]).exits(0).mentions("status Unsatisfiable");
}

#[test]
fn an_easy_goal_does_not_starve_beside_a_hard_one() {
    let rules =
        "cnf(zero, axiom, plus(z, Y, Y)). cnf(next, axiom, plus(s(X), Y, s(Z)) | ~plus(X, Y, Z)).
        cnf(less, axiom, less(z, s(Y))). cnf(both, axiom, less(s(X), s(Y)) | ~less(X, Y)).";
    let hard = "cnf(hard, axiom, ~plus(X, Y, U) | ~plus(Y, X, V) | ~less(U, V)).";
    let easy = format!("cnf(easy, axiom, ~plus({}, z, N)).", nested("s", 150, "z"));
    for text in [format!("{rules} {hard} {easy}"), format!("{rules} {easy} {hard}")] {
        solve("tptp", &text, &["--timeout", "60"]).exits(0).mentions("[easy from");
    }
}
