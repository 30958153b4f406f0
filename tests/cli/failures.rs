//! Each kind of failure: where it is reported, and a guard that clears it.

use crate::harness::{check, piped};

#[test]
fn bad_projection() {
    check(&[
        "print head(input(list(a))) // fails: bad-projection",
        "print tail(3) // fails: bad-projection",
        "print pair.2(input(pair(a, b) | none)) // fails: bad-projection",
        "L := input(list(a)) if L != [] then print head(L) end",
    ]);
}

#[test]
fn no_match() {
    check(&[
        "match input(a | b) // fails: no-match
         case a then skip
         end",
        "match input(0..9) // fails: no-match
         case N if N > 0 then skip
         end",
        "match input(list(a)) case [] then skip case [_] then skip case _ :: _ :: _ then skip end",
    ]);
}

#[test]
fn assertion_failed() {
    check(&[
        "assert ? // fails: assertion-failed",
        "assert input(0..10) < 10 // fails: assertion-failed",
        "N := input(0..10) assume N != 10 assert N < 10",
    ]);
}

#[test]
fn not_an_integer() {
    check(&[
        "print 1 + input(1 | a) // fails: not-an-integer",
        "print -a // fails: not-an-integer",
        "print a < 1 // fails: not-an-integer",
        "print a == 1",
        "X := input(any) if X is int then print X * X end",
    ]);
}

#[test]
fn not_a_boolean() {
    check(&[
        "if 0 then print a end // fails: not-a-boolean",
        "while input(false | a) or ? do skip end // fails: not-a-boolean",
        "print true and 1 // fails: not-a-boolean",
        "print not [] // fails: not-a-boolean",
        "assert unit // fails: not-a-boolean",
        "print false and 1",
    ]);
}

#[test]
fn division_by_zero() {
    check(&[
        "print 1 / input(-1..1) // fails: division-by-zero",
        "print 1 % 0 // fails: division-by-zero",
        "N := input(int) if N != 0 then print 1 / N end",
    ]);
}

#[test]
fn unassigned_variable() {
    check(&[
        "if ? then X := 1 end
         print X // fails: unassigned-variable",
        "X := 1
         fn f() do return X end // fails: unassigned-variable
         print f()",
        "if ? then X := 1 else X := 2 end print X",
        "L := [a] while L != [] do X := head(L) L := tail(L) end print X",
    ]);
}

#[test]
fn argument_mismatch() {
    check(&[
        "fn f(N: 1..) do return 1 / N end
         print f(input(0..9)) // fails: argument-mismatch",
        "fn f(N: 1..) do return 1 / N end print f(input(1..9))",
    ]);
}

#[test]
fn return_mismatch() {
    check(&[
        "fn f(N: 0..) -> 0.. do
           return N - 1 // fails: return-mismatch
         end",
        "fn f(N: int) -> int do
           if N > 0 then return N end
         end // fails: return-mismatch",
        "fn f(N: 1..) -> 0.. do return N - 1 end",
    ]);
}

#[test]
fn a_failure_is_reported_where_its_expression_begins() {
    check(&["print [1,
                    2 / // fails: division-by-zero
                    0]"]);
}

#[test]
fn the_offending_value_is_a_smallest_one() {
    let program = "match input(list(a)) case [] then skip case [_] then skip end";
    assert_eq!(piped("check", program, &["--format", "json"]).diagnostics()[0]["value"], "[a, a]");
}
