//! `// pleach: allow CODE`.

use crate::harness::{check, piped};

#[test]
fn a_comment_silences_its_own_line() {
    check(&[
        "print 1 / input(0..1) // pleach: allow division-by-zero
         print 1 / input(0..1) // fails: division-by-zero",
        "if false then print 1 end // pleach: allow unreachable-code",
    ]);
}

#[test]
fn a_comment_that_stands_alone_silences_the_next_line() {
    check(&["// pleach: allow division-by-zero
             print 1 / input(0..1)
             print 1 / input(0..1) // fails: division-by-zero"]);
}

#[test]
fn only_the_listed_codes_are_silenced() {
    check(&[
        "// pleach: allow bad-projection
         print 1 / input(0..1) // fails: division-by-zero",
        "// pleach: allow division
         print 1 / input(0..1) // fails: division-by-zero",
        "print 1 / input(0 | 1 | a) // pleach: allow not-an-integer, division-by-zero",
    ]);
}

#[test]
fn a_string_is_not_a_comment() {
    check(&[
        r#"print pair("// pleach: allow division-by-zero ", 1 / 0) // fails: division-by-zero"#,
    ]);
}

#[test]
fn static_errors_are_not_silenced() {
    piped("check", "break // pleach: allow misplaced-jump", &[]).exits(2);
}

#[test]
fn silenced_checks_are_counted_apart() {
    let output = piped("check", "assert ? // pleach: allow assertion-failed", &["--deny-warnings"]);
    output.exits(0).mentions("0 failing, 0 undecided, 1 silenced\n");
}
