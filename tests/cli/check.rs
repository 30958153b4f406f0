//! `check`: where programs come from, and how the command ends.

use crate::harness::{Project, piped, pleach};

const UNSAFE: &str = "print head(input(list(a)))";
const LINTED: &str = "if false then print 1 end";

#[test]
fn a_clean_program_passes() {
    let walk = pleach(&["check", "examples/walk.imp", "--deny-warnings"]);
    walk.exits(0).prints("2 checks: 2 proved, 0 failing, 0 undecided\n");
    let empty = piped("check", "", &["--deny-warnings"]);
    empty.exits(0).prints("0 checks: 0 proved, 0 failing, 0 undecided\n");
}

#[test]
fn warnings_can_be_denied() {
    piped("check", LINTED, &[]).exits(0).mentions("warning[unreachable-code]");
    piped("check", LINTED, &["--deny-warnings"]).exits(1);
    piped("check", UNSAFE, &["--deny-warnings"]).exits(1);
}

#[test]
fn a_failure_shows_the_value_and_where_it_was_made() {
    let output = piped("check", "L := []\nskip\nprint head(L)", &[]);
    output.mentions("[bad-projection]").mentions("-:3:7").mentions("`[]` is made here");
    assert!(!output.stdout.contains('\x1b'), "a pipe gets no colour");
}

#[test]
fn a_folder_stands_for_the_programs_below_it() {
    let project = Project::new(&[
        ("src/b.imp", UNSAFE),
        ("src/a/deep.imp", UNSAFE),
        ("src/.hidden/c.imp", UNSAFE),
        ("src/notes.txt", "not a program"),
        ("empty/notes.txt", ""),
    ]);
    let diagnostics = project.pleach(&["check", "src", "--format", "json"]).diagnostics();
    let files: Vec<_> = diagnostics.iter().map(|it| &it["file"]).collect();
    assert_eq!(files, ["src/a/deep.imp", "src/b.imp"]);
    project.pleach(&["check", "empty"]).exits(2).complains("no .imp file");
}

#[test]
fn a_bad_file_does_not_hide_the_others() {
    let project = Project::new(&[("broken.imp", "X :="), ("unsafe.imp", UNSAFE)]);
    let output = project.pleach(&["check", "gone.imp", "broken.imp", "unsafe.imp"]);
    output.exits(2).complains("gone.imp").mentions("[syntax-error]").mentions("[bad-projection]");
}

#[test]
fn output_is_the_same_every_time() {
    let first = pleach(&["check", "examples"]);
    pleach(&["check", "examples"]).exits(first.code).prints(&first.stdout).mentions("[no-match]");
}

#[test]
fn common_encodings_are_read() {
    let text = "print café\r\n";
    let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.into(), format!("\u{feff}{text}").into_bytes(), utf16] {
        piped("run", bytes, &[]).exits(0).prints("café\n");
    }
    piped("run", b"print caf\xe9", &[]).exits(0).prints("café\n").complains("Windows-1252");
}

#[test]
fn bad_calls_exit_with_2() {
    for args in [&["check"][..], &["frobnicate"], &["check", "examples", "--budget", "0"]] {
        pleach(args).exits(2).prints("").complains("error");
    }
    for command in ["analyze", "check", "run", "collect", "constraints"] {
        pleach(&[command, "gone.imp"]).exits(2).prints("").complains("cannot read `gone.imp`");
    }
}

#[test]
fn running_out_of_budget_is_a_note() {
    // Each level doubles the number of different arguments.
    let level = |n| format!("fn f{n}(X) do f{0}(l(X)) f{0}(r(X)) end\n", n + 1);
    let program = (0..20).map(level).collect::<String>() + "fn f20(X) do skip end\nf0(a)";
    piped("check", program, &["--deny-warnings"]).exits(0).mentions("note[budget]");
}

#[test]
fn a_habit_that_parses_is_told_its_mend() {
    for (program, mend) in [
        ("print True", "write `true`"),
        ("N := 3 fn f() do return N end print f()", "pass `N` to it"),
        ("fn f(X: bool) do if X then skip end end", "write `true | false`"),
    ] {
        piped("check", program, &[]).exits(1).mentions(mend);
    }
}
