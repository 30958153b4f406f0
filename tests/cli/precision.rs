//! What the default mode promises beyond `--classic`.

use crate::harness::{check, check_with, set_at};

#[test]
fn nothing_flows_along_a_branch_that_cannot_be_taken() {
    assert_eq!(set_at("X := a Y := 1 if X == b then Y := 2 end @A", "A", "Y"), "1");
}

#[test]
fn a_loop_is_tested_on_entry_and_after_its_body_separately() {
    let program = "L := [a] X := before while L != [] do X := after L := tail(L) end @A";
    assert_eq!(set_at(program, "A", "X"), "after");
}

#[test]
fn a_value_that_fails_a_check_does_not_flow_past_it() {
    check(&[
        "L := input(list(a))
         print head(L) // fails: bad-projection
         print tail(L)",
        "N := input(0..9)
         print 1 / N // fails: division-by-zero
         print 2 / N",
        "X := input(1 | a)
         print X + 1 // fails: not-an-integer
         print X + 2",
        "X := input(a | b)
         assert X == a // fails: assertion-failed
         assert X != b",
        "if ? then X := 1 end
         print X // fails: unassigned-variable
         print X",
    ]);
}

#[test]
fn conditions_narrow() {
    for (set, condition, then, otherwise) in [
        ("0..9", "X > 2 and X < 7", "3..6", "0..2 | 7..9"),
        ("0..9", "X < 2 or X > 7", "0..1 | 8..9", "2..7"),
        ("a | b | c", "not (X == a or X == b)", "c", "a | b"),
        ("[a] | [a, b]", "tail(X) != nil", "[a, b]", "[a]"),
        ("f(0..9)", "f.1(X) >= 5", "f(5..9)", "f(0..4)"),
        ("0..9", "X < Y", "0..4", "3..9"),
        ("0..9", "X == Y", "3..5", "0..9"),
    ] {
        let program =
            format!("X := input({set}) Y := input(3..5) if {condition} then @T else @F end");
        let sets = ["T", "F"].map(|label| set_at(&program, label, "X"));
        assert_eq!(sets, [then, otherwise], "{condition}");
    }
}

#[test]
fn a_case_sees_what_earlier_cases_left_and_narrows_the_subject() {
    let program = "X := input(a | f(1..3))
                   match X case f(1) then @A case f(N) then @B case Other then @C end";
    assert_eq!(set_at(program, "A", "X"), "f(1)");
    assert_eq!(set_at(program, "B", "N"), "2..3");
    assert_eq!(set_at(program, "C", "Other"), "a");
}

#[test]
fn two_calls_do_not_mix() {
    check(&[
        "fn same(X) do return X end print same(1) + 1 print head(same([a]))",
        "fn same(X) do return X end fn outer(X) do return same(X) end
         print outer(1) + 1 print head(outer([a]))",
        "fn last(L) do if tail(L) == [] then return head(L) end return last(tail(L)) end
         print last([1, 2]) + 1 assert last([a, a]) == a",
        "fn same(X) do return X end
         N := 0 L := [a]
         while ? do N := same(N) + 1 L := head(same(L)) :: L end",
    ]);
}

#[test]
fn sets_are_exact_in_depth_and_keep_alternatives_apart() {
    for options in [&[][..], &["--classic"]] {
        check_with(
            options,
            &[
                "if ? then P := p(a, b) else P := p(b, a) end assert P != p(a, a)",
                "N := z while ? do N := s(s(s(N))) end while N != z do N := s.1(s.1(s.1(N))) end",
            ],
        );
    }
}

#[test]
fn classic_mode_learns_only_from_simple_tests_and_mixes_calls() {
    check_with(
        &["--classic"],
        &[
            "L := input(list(a)) if not L == [] then print head(L) end",
            "L := input(list(a))
             if L != [] and ? then print head(L) end // fails: bad-projection",
            "fn same(X) do return X end
             print same(a)
             print same(1) + 1 // fails: not-an-integer",
        ],
    );
}

#[test]
fn the_outermost_call_is_not_mixed_with_the_inner_ones() {
    let program = "fn append(A, B) do
                     if A == [] then return B end
                     return head(A) :: append(tail(A), B)
                   end
                   L := append([a], [b]) @End";
    assert_eq!(set_at(program, "End", "L"), "[a, b]");
}
