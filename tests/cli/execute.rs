//! `run` and `collect`.

use crate::harness::{piped, pleach};

#[test]
fn programs_print_their_results() {
    for (program, printed) in [
        ("print 1 + 2 * 3", "7"),
        ("print [-7 / 2, -7 % 2, 7 % -2]", "[-4, 1, -1]"),
        ("print a :: [b] == cons(a, cons(b, nil))", "true"),
        ("print false and head([])", "false"),
        ("print f(1) is f(0..) & ~f(2)", "true"),
        ("fn f() do skip end print f()", "unit"),
        ("match p(1, 2) case p(X, Y) if X > Y then print X case p(_, Y) then print Y end", "2"),
    ] {
        piped("run", program, &[]).exits(0).prints(&format!("{printed}\n"));
    }
}

#[test]
fn inputs_feed_the_arguments_and_then_each_choice() {
    let program = "fn f(X: int) do return [X, ?, input(a | b)] end";
    let options = ["--entry", "f", "--input", "-3", "--input", "true", "--input", "b"];
    piped("run", program, &options).exits(0).prints("[-3, true, b]\n");
}

#[test]
fn a_seed_fixes_the_remaining_inputs() {
    let program = "print input(a | b) print input(0..1000000)";
    let run = |seed| piped("run", program, &["--input", "b", "--seed", seed]);
    let first = run("1");
    assert!(first.exits(0).stdout.starts_with("b\n"));
    run("1").prints(&first.stdout);
    assert!(["2", "3", "4"].into_iter().any(|seed| run(seed).stdout != first.stdout));
}

#[test]
fn wrong_inputs_are_a_bad_call() {
    let run = |options| piped("run", "print input(a | b)", options);
    run(&[]).exits(2).complains("--input");
    run(&["--input", "c"]).exits(2).complains("is not in `a | b`");
    run(&["--input", "f("]).exits(2).complains("is not a value");
    run(&["--entry", "gone"]).exits(2).complains("`gone`");
    run(&["--input", "a", "--input", "b"]).exits(0).prints("a\n").complains("note");
}

#[test]
fn a_failure_ends_the_run() {
    let output = piped("run", "print 1\nprint 1 / 0\nprint 2", &[]);
    output.exits(1).prints("1\n").complains("error[division-by-zero]").complains("-:2:7");
}

#[test]
fn a_false_assumption_ends_the_run_quietly() {
    piped("run", "print 1 assume false print 2", &[]).exits(0).prints("1\n");
}

#[test]
fn limits_are_not_failures() {
    piped("run", "while true do skip end", &["--steps", "100"]).exits(3).complains("--steps");
    piped("run", "print 9223372036854775807 + 1", &[]).exits(3).complains("64 bits");
}

#[test]
fn collect_gives_the_exact_environments() {
    pleach(&["collect", "examples/walk.imp"]).exits(0).prints(
        "\
@A: 1 environment
  (L=[a, b], X=c)
@B: 2 environments
  (L=[a, b], X=c)
  (L=[b], X=a)
@C: 2 environments
  (L=[a, b], X=a)
  (L=[b], X=b)
@D: 2 environments
  (L=[b], X=a)
  (L=[], X=b)
@E: 1 environment
  (L=[], X=b)
",
    );
}

#[test]
fn collect_ends_on_a_loop_with_finitely_many_states() {
    let program = "X := 0 while ? do X := 1 - X end @A";
    piped("collect", program, &[]).exits(0).mentions("@A: 2 environments");
}

#[test]
fn collect_reports_failures_and_being_cut_short() {
    piped("collect", "X := input(0..1) @A print 1 / X", &[]).exits(1).mentions("division-by-zero");
    piped("collect", "X := input(int) @A", &["--limit", "9"]).exits(3).mentions("Cut short");
}
