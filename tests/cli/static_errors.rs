//! Programs that are refused before any analysis.

use crate::harness::{check, piped};

#[test]
fn each_kind_is_reported_on_its_line() {
    check(&[
        "X = 1 // error: syntax-error",
        "print 9223372036854775808 // error: syntax-error",
        "print p(1)
         print p(1, 2) // error: arity-mismatch",
        "fn f(X) do skip end
         f(1, 2) // error: arity-mismatch",
        "fn f() do skip end
         fn f() do skip end // error: duplicate-definition",
        "@A
         @A // error: duplicate-definition",
        "type t = a
         print t // error: duplicate-definition",
        "type t = f(~t) // error: invalid-type",
        "type t(X) = f(t(g(X))) // error: invalid-type",
        "print 1 is 5..1 // error: invalid-type",
        "continue // error: misplaced-jump",
        "gone(1) // error: unknown-function",
    ]);
}

#[test]
fn one_run_reports_several_and_nothing_else() {
    check(&["X := (1 + ) // error: syntax-error
             print head([])
             if ? print 1 end // error: syntax-error
             break // error: misplaced-jump"]);
}

#[test]
fn every_command_refuses_with_the_place_and_exit_code_2() {
    for command in ["analyze", "check"] {
        piped(command, "print 1\nbreak", &[]).exits(2).mentions("-:2:1");
    }
    for command in ["run", "collect", "constraints"] {
        piped(command, "print 1\nbreak", &[]).exits(2).prints("").complains("-:2:1");
    }
}

#[test]
fn nesting_has_a_limit_with_exit_code_3() {
    let nested = |depth| format!("print {}z{}", "s(".repeat(depth), ")".repeat(depth));
    piped("check", nested(1_900), &[]).exits(0);
    piped("check", nested(2_100), &[]).exits(3).mentions("[limit-exceeded]");
}
