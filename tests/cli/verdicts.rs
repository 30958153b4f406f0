//! How verdicts are worded and counted, and the options that bound the work on them.

use serde_json::json;

use crate::harness::{Project, piped, pleach};

const SAFE: &str = "print head([a])";
const FAULTY: &str = "print head(input(list(a)))";
const UNDECIDED: &str = "examples/undecided/square.imp";

#[test]
fn the_summary_counts_checks() {
    piped("check", SAFE, &[]).exits(0).prints("1 check: 1 proved, 0 failing, 0 undecided\n");
    let output = piped("check", format!("{SAFE}\n{FAULTY}"), &[]);
    assert!(output.exits(1).stdout.ends_with("\n\n2 checks: 1 proved, 1 failing, 0 undecided\n"));
}

#[test]
fn the_summary_adds_up_the_programs_that_were_analysed() {
    let project = Project::new(&[("a.imp", SAFE), ("b.imp", FAULTY), ("c.imp", "X :=")]);
    let all = project.pleach(&["check", "."]);
    all.exits(2).mentions("2 checks in 2 programs: 1 proved, 1 failing, 0 undecided\n");
    assert!(!project.pleach(&["check", "c.imp"]).stdout.contains("proved"));
}

#[test]
fn an_error_names_its_run() {
    let project = Project::new(&[("f.imp", "fn f(N: 0..9) do assert N != 7 or ? end")]);
    let text = project.pleach(&["check", "f.imp"]);
    text.exits(1).mentions("pleach run f.imp --entry f --input 7 --input false");
    let diagnostics = project.pleach(&["check", "f.imp", "--format", "json"]).diagnostics();
    assert_eq!(diagnostics[0]["run"], json!({ "entry": "f", "inputs": ["7", "false"] }));
}

#[test]
fn an_undecided_check_says_why_and_what_to_try() {
    let output = pleach(&["check", UNDECIDED]);
    output.exits(0).mentions("warning[assertion-failed]").mentions("0 failing, 1 undecided\n");
    output.mentions("undecided: ").mentions("that `Sum == N * N` holds");
    let denied = pleach(&["check", UNDECIDED, "--deny-warnings", "--format", "json"]);
    assert!(denied.exits(1).diagnostics()[0]["run"].is_null());
}

#[test]
fn an_undecided_check_in_a_helper_points_at_the_doubtful_call() {
    let program = "fn positive(X) do assert X > 0 end
        A := input(1..) B := input(1..) C := input(1..)
        positive(A + 1)
        D := A * A * A + B * B * B - C * C * C
        positive(D * D)";
    let output = piped("check", program, &[]);
    output.exits(0).mentions("positive(D * D)").mentions("it is not proved for this call");
    assert!(!output.stdout.contains("positive(A + 1)"), "{}", output.stdout);
}

#[test]
fn a_declared_result_does_not_hide_the_body() {
    let program = "fn next(N: int) -> int do return N + 1 end X := input(int) assert next(X) > X";
    piped("check", program, &[]).exits(0).mentions("0 failing, 0 undecided");
}

#[test]
fn a_proved_check_is_explained_in_the_words_of_the_program() {
    let program = "L := input(list(a)) N := 0 Rest := L
        while Rest != [] do N := N + 1 Rest := tail(Rest) end
        while N > 0 do N := N - 1
          L := tail(L) end";
    let output = piped("explain", program, &["--at", "4"]);
    output.exits(0).mentions("proved: `L` has a first element").mentions("length(L)");
    piped("explain", FAULTY, &["--at", "1"]).exits(1).mentions("not true: ");
    piped("explain", "X := a", &["--at", "1"]).exits(2).complains("there is no check at `1`");
}

#[test]
fn the_exact_clauses_are_unsatisfiable_just_if_a_check_can_fail() {
    for (bound, answer) in [(">= 0", "sat"), ("< 5", "unsat")] {
        let program = format!("N := 0 while ? do N := N + 1 end assert N {bound}");
        let clauses = piped("constraints", program, &["--as", "smtlib"]).stdout;
        let project = Project::new(&[("clauses.smt2", &clauses)]);
        assert_eq!(project.pleach(&["solve", "clauses.smt2"]).stdout.lines().next(), Some(answer));
    }
}

#[test]
fn an_element_that_the_sets_doubt_is_shown_to_be_in_the_declared_result() {
    let program = "fn gaps(L: list(int)) -> list(gap(1..)) do
          Gaps := []
          while L is any :: any :: any do
            A := head(L) L := tail(L)
            if A < head(L) then Gaps := gap(head(L) - A) :: Gaps end
          end
          return Gaps
        end";
    piped("check", program, &[]).exits(0).mentions("0 failing, 0 undecided");
    piped("check", program.replace(" < ", " <= "), &[]).exits(1).mentions("return-mismatch");
}

#[test]
fn classic_mode_refutes_but_does_not_prove() {
    piped("check", FAULTY, &["--classic"]).exits(1).mentions("1 failing");
    let output = pleach(&["check", "examples/flag.imp", "--classic"]);
    output.exits(0).mentions("undecided: `--classic` tries no further proof");
}

#[test]
fn a_timeout_leaves_checks_undecided() {
    let output = piped("check", FAULTY, &["--timeout", "0"]);
    output.mentions("undecided: the time ran out").mentions("`--timeout`");
    output.exits(3).mentions("0 proved, 0 failing, 1 undecided\n");
    piped("check", FAULTY, &["--timeout", "600"]).exits(1);
    for seconds in ["--timeout=soon", "--timeout=-1", "--timeout=nan"] {
        piped("check", FAULTY, &[seconds]).exits(2).complains("a number of seconds");
    }
}

#[test]
fn statistics_go_to_standard_error() {
    let (plain, metered) = (piped("check", FAULTY, &[]), piped("check", FAULTY, &["--stats"]));
    assert_eq!(plain.stderr, "");
    metered.exits(plain.code).prints(&plain.stdout);
    for row in ["parse", "solve", "prove", "search", "elapsed", "clauses", "states"] {
        metered.complains(row);
    }
}

#[test]
fn terms_that_agree_in_every_projection_can_differ() {
    let inputs = "X := input(any) Y := input(~a)\n";
    for rest in [
        "assume f.1(X) == a and f.1(Y) == a assert X == Y",
        "assume f.1(X) == a and f.1(Y) == a if X != Y then assert false end",
        "assume f.1(X) == f.1(Y) and f.2(X) == f.2(Y) assert [X] == [Y]",
        "assume g.1(f.1(X)) == a and g.1(f.1(Y)) == a assert f.1(X) == f.1(Y)",
    ] {
        for mode in [&[][..], &["--classic"]] {
            piped("check", format!("{inputs}{rest}"), mode)
                .exits(1)
                .mentions("error[assertion-failed]");
        }
    }
}

#[test]
fn an_import_decides_whether_a_projected_constructor_has_an_arity() {
    let main = r#"import "lib.imp"
        X := input(any) Y := input(any) assume first(X) == a and first(Y) == a assert X == Y"#;
    let projects = "fn first(X) do return f.1(X) end";
    let builds = format!("{projects} fn make(X) do return f(X) end");
    for (library, can_fail) in [(projects, true), (&builds, false)] {
        let project = Project::new(&[("main.imp", main), ("lib.imp", library)]);
        let output = project.pleach(&["check", "main.imp"]);
        assert_eq!(output.stdout.contains("[assertion-failed]"), can_fail, "{}", output.stdout);
    }
}

#[test]
fn a_failing_input_has_no_needless_argument() {
    piped("check", "assert f.1(input(any)) != a", &[]).exits(1).mentions("--input 'f(a)'");
    // The constant that stands for all others must not be one that needs arguments.
    piped("check", "print other.1(input(~(nil | unit | true | false | int)))", &[]).exits(1);
}
