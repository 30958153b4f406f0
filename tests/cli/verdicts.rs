//! How verdicts are worded and counted, and the options that bound the work on them.

use serde_json::json;

use crate::harness::{Project, piped, pleach};

const SAFE: &str = "print head([a])";
const FAULTY: &str = "print head(input(list(a)))";
const UNDECIDED: &str = "examples/undecided/bisect.imp";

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
    output.exits(0).mentions("warning[assertion-failed]").mentions("undecided: no proof was found");
    output.mentions("`--budget 10`").mentions("0 failing, 1 undecided\n");
    let denied = pleach(&["check", UNDECIDED, "--deny-warnings", "--format", "json"]);
    assert!(denied.exits(1).diagnostics()[0]["run"].is_null());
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
