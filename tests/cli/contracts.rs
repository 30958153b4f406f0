//! Entries, declared sets, and functions that no entry reaches.

use crate::harness::{check, set_at};

#[test]
fn an_entry_is_analysed_for_all_its_declared_arguments() {
    check(&[
        "fn first(L: list(a)) do return head(L) end // fails: bad-projection",
        "fn first(L: list(a)) do return head(L) end // fails: bad-projection
         print first([a])",
        "fn first(L) do return head(L) end // fails: bad-projection
         fn entry(L: list(a)) do return first(L) end",
    ]);
}

#[test]
fn a_function_with_an_undeclared_parameter_is_analysed_for_its_calls() {
    check(&["fn first(L: list(a), Other) do return head(L) end print first([a], 1)"]);
}

#[test]
fn callers_rely_on_a_declared_result_alone() {
    assert_eq!(set_at("fn f(N: int) -> 0..9 do return 1 end X := f(0) @A", "A", "X"), "0..9");
    assert_eq!(set_at("fn f(N: int) do return N end X := f(3) @A", "A", "X"), "3");
}

#[test]
fn a_broken_contract_is_reported_once() {
    check(&["fn f(N: int) -> 1.. do return N end // fails: return-mismatch
             print 1 / f(0)"]);
}

#[test]
fn a_point_in_a_function_joins_all_its_calls() {
    assert_eq!(set_at("fn f(X) do @A end f(a) f(b)", "A", "X"), "a | b");
}

#[test]
fn an_unreached_function_gets_any_arguments_and_only_certain_failures() {
    assert_eq!(set_at("fn f(X) do @A end", "A", "X"), "any");
    check(&[
        "fn f(L) do return head(L) + 1 end",
        "fn f(L) do if L == [] then return head(L) end end // fails: bad-projection",
        "fn f(L) do return Typo end // fails: unassigned-variable",
    ]);
}
