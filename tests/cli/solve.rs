//! `pleach solve` on set constraints, and what its languages have in common.

use std::{env, fs};

use crate::harness::{Output, files, piped, pleach, root};
use crate::public_data;

pub(crate) fn solve(language: &str, text: &str, options: &[&str]) -> Output {
    piped("solve", text, &[&["--language", language], options].concat())
}

/// With `PLEACH_BLESS=1`, rewrites the expected results instead.
#[test]
fn examples_give_their_expected_results() {
    for extension in ["sc", "pl", "p", "smt2"] {
        for path in files(&root().join("examples/solve"), extension) {
            let name = format!("examples/solve/{}", path.file_name().unwrap().display());
            let (output, expected) = (pleach(&["solve", &name]), path.with_extension("expected"));
            if env::var_os("PLEACH_BLESS").is_some_and(|value| value == "1") {
                fs::write(&expected, &output.stdout).unwrap();
            }
            output.exits(0).prints(&fs::read_to_string(expected).unwrap());
        }
    }
}

#[test]
fn the_constraints_of_every_example_are_read_back() {
    for path in files(&root().join("examples"), "imp") {
        let printed = pleach(&["constraints", path.to_str().unwrap()]);
        solve("sets", &printed.exits(0).stdout, &[]).exits(0);
    }
}

#[test]
fn sets_have_the_right_members() {
    for (text, member, other) in [
        ("X >= a X ⊇ f(f(X))", "f(f(a))", "f(a)"),
        ("X >= any symbols f/1, a/0", "f(f(a))", "f(b)"),
        ("X >= ~a symbols f/1", "f(a)", "a"),
        ("symbols any X >= ~a", "b", "a"),
        ("X >= p.2(Y) Y >= p(a, b) | p(never, c)", "b", "c"),
        ("X >= a if Y X >= b if X X >= c", "b", "a"),
        ("X >= list(-1..2) & ~[0]", "[-1, 2]", "[0]"),
        ("type t(A) = e | n(t(A), A) X >= t(Y) Y >= a", "n(e, a)", "n(e, e)"),
        ("type u(A) = ~A X >= u(a) symbols b/0", "b", "a"),
    ] {
        solve("sets", text, &["--goal", &format!("X({member})")]).exits(0).prints("yes\n");
        solve("sets", text, &["--goal", &format!("X({other})")]).exits(1).prints("no\n");
    }
}

#[test]
fn approximate_arithmetic_is_not_taken_for_exact() {
    let goal = |text, goal| solve("sets", text, &["--goal", goal]);
    goal("X >= ~((0 | 2) * (0..5))", "X(1)").exits(3).complains("approximated");
    goal("type even = 0 | even + 2 X >= ~even", "X(3)").exits(3).complains("approximated");
    goal("X >= 1", "X(2 * (0..5))").exits(3).complains("approximated");
    goal("X >= ~((0..) + 2 * 3)", "X(5)").exits(0).prints("yes\n");
    goal("X >= ~((0..) + 2 * 3)", "X(6)").exits(1).prints("no\n");
}

#[test]
fn bad_constraints_are_refused_with_a_place() {
    for (text, complaint) in [
        ("X >= a\nY >= ~X", "-:2:7: the variable `X`"),
        ("X >= f(", "-:1:8: expected a set"),
        ("X >= f.2(f(a))", "no constructor `f` has an argument 2"),
        ("type t = ~t X >= t", "uses itself under `~`"),
        ("type t(A) = t(f(A)) X >= t(a)", "unchanged"),
        ("X >= 99999999999999999999", "64 bits"),
    ] {
        solve("sets", text, &[]).exits(2).complains(complaint);
    }
    solve("sets", &format!("X >= {}", "f(".repeat(20_000)), &[]).exits(3).complains("nested");
    solve("sets", "X >= a", &["--show", "Y"]).exits(2).complains("does not define `Y`");
    piped("solve", "", &[]).exits(2).complains("--language");
}

#[test]
fn every_format_is_written() {
    let show = |format| solve("sets", "X >= f(Y) Y >= a", &["--show", "X", "--format", format]);
    let json = show("json").json();
    assert_eq!((&json["version"], &json["sets"]["X"]["text"]), (&1.into(), &"f(a)".into()));
    assert_eq!(json["states"][0]["rules"][0]["symbol"], "f");
    for (format, part) in [("dot", "digraph"), ("timbuk", "f(q1) -> q0"), ("svg", "<svg")] {
        show(format).exits(0).mentions(part);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn no_benchmark_gets_a_wrong_verdict() {
    for (suite, fewest_verdicts) in [("tptp", 30), ("chc", 20)] {
        let folder = public_data::path(suite);
        let mut open = public_data::rows(&format!("{suite}/expected.tsv"));
        let problems = open.len();
        // A slow machine gets more time, but only until there are enough verdicts.
        for (round, seconds) in ["0.2", "2", "20"].into_iter().enumerate() {
            let mut verdicts = problems - open.len();
            open.retain(|cells| {
                if round > 0 && verdicts >= fewest_verdicts {
                    return true;
                }
                let path = folder.join(&cells[0]);
                let output = pleach(&["solve", path.to_str().unwrap(), "--timeout", seconds]);
                if output.code == 3 {
                    return true;
                }
                let first = output.exits(0).stdout.lines().next().unwrap();
                assert!(first.split(' ').any(|word| word == cells[1]), "{cells:?}: {first}");
                verdicts += 1;
                false
            });
        }
        let verdicts = problems - open.len();
        assert!(
            verdicts >= fewest_verdicts,
            "only {verdicts} of {problems} in {suite} are decided"
        );
    }
}
