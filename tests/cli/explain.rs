//! `explain`: the way of a value, and the description of a code.

use crate::harness::{FAILURES, Output, piped, pleach};

fn explain(program: &str, at: &str, variable: &str, value: &str) -> Output {
    piped("explain", program, &["--at", at, "--var", variable, "--value", value])
}

/// Asserts all the steps by which the value gets into `Y` at `@End`.
#[track_caller]
fn way(program: &str, value: &str, steps: &[&str]) {
    let output = explain(program, "End", "Y", value);
    output.exits(0).mentions(&format!("yes: the set of `Y` at @End has `{value}`"));
    for (number, step) in (1..).zip(steps.iter().chain(&["is in `Y` here"])) {
        output.mentions(&format!(" {number}. it {step}"));
    }
}

#[test]
fn through_assignments() {
    way("X := -1\nY := X\n@End", "-1", &["is made here", "becomes `X`", "becomes `Y`"]);
}

#[test]
fn through_calls() {
    way(
        "fn same(P) do\nreturn P\nend\nY := same(a)\n@End",
        "a",
        &[
            "is made here",
            "is passed as `P`",
            "is returned",
            "comes back from `same`",
            "becomes `Y`",
        ],
    );
}

#[test]
fn through_projections() {
    way(
        "P := pair(a, b)\nY := pair.2(P)\n@End",
        "b",
        &[
            "is made here",
            "is put into a larger value",
            "becomes a part of `P`",
            "is taken out here",
            "becomes `Y`",
        ],
    );
}

#[test]
fn through_branches() {
    way(
        "X := input(a | b)\nY := c\nif X != a then\nY := X\nend\n@End",
        "b",
        &["comes from this input", "becomes `X`", "gets past this test", "becomes `Y`"],
    );
}

#[test]
fn a_line_names_the_point_before_it() {
    let program = "X := a\nX := b\nprint X";
    explain(program, "2", "X", "a").exits(0);
    explain(program, "3", "X", "a").exits(1);
}

#[test]
fn a_value_that_cannot_get_there() {
    let program = "X := input(a | b) @End if false then @Dead skip end";
    let outside = explain(program, "End", "X", "c");
    outside.exits(1).prints("no: `X` cannot be `c` at @End: its set there is a | b\n");
    let dead = explain(program, "Dead", "X", "a");
    dead.exits(1).prints("no: `X` cannot be `a` at @Dead: no run gets there\n");
}

#[test]
fn bad_arguments_exit_with_2() {
    let program = "X := a @End";
    explain(program, "Gone", "X", "a").exits(2).prints("").complains("Gone");
    explain(program, "End", "Z", "a").exits(2).prints("").complains("no variable `Z`");
    explain(program, "End", "X", "f(").exits(2).prints("").complains("is not a value");
    explain("X := @End", "End", "X", "a").exits(2).prints("").complains("[syntax-error]");
    piped("explain", program, &["--at", "End"]).exits(2).prints("").complains("--var");
    pleach(&["explain", "examples/walk.imp"]).exits(2).prints("").complains("`--at`");
}

#[test]
fn codes_are_described() {
    for code in FAILURES.into_iter().chain(["endless-loop", "budget", "syntax-error"]) {
        let output = pleach(&["explain", code]);
        assert!(output.exits(0).stdout.starts_with(&format!("{code}\n\n")));
        assert!(!output.stdout.contains("```"), "{}", output.stdout);
    }
    pleach(&["explain", "no-such-code"]).exits(2).prints("").complains("bad-projection");
}
