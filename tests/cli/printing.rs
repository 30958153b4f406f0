//! How sets read.

use crate::harness::{check, piped, set_at};

fn printed(types: &str, set: &str) -> String {
    set_at(&format!("{types}\nX := input({set}) @A"), "A", "X")
}

#[test]
fn sets_take_their_usual_form() {
    for (written, expected) in [
        ("b | a | b", "a | b"),
        ("cons(a, cons(b, nil))", "[a, b]"),
        ("1 | 2 | 3 | 7..", "1..3 | 7.."),
        ("..0 | 1..", "int"),
        ("int & ~0", "..-1 | 1.."),
        ("a | ~a", "any"),
        ("~a", "~a"),
        ("[] | a :: list(a)", "list(a)"),
        ("list(a | b) & list(b | c)", "list(b)"),
        ("list(int) & ~[]", "int :: list(int)"),
        ("f(a) | f(b)", "f(a | b)"),
        (r#""two words""#, r#""two words""#),
    ] {
        assert_eq!(printed("", written), expected);
    }
}

#[test]
fn a_set_that_equals_a_type_takes_its_name() {
    let program = "type nat = z | s(nat) X := z while ? do X := s(X) end @A";
    assert_eq!(set_at(program, "A", "X"), "nat");
    let tree = "type tree(T) = leaf | node(tree(T), T, tree(T))";
    assert_eq!(printed(tree, "tree(0..5) & tree(3..9)"), "tree(3..5)");
}

#[test]
fn any_other_set_gets_a_grammar_that_parses_back() {
    let text = set_at("X := z while ? do X := s(s(X)) end @A", "A", "X");
    let (set, types) = text.split_once('\n').expect("a definition follows the set");
    check(&[&format!(
        "{types}
         type even = z | s(s(even))
         assert input({set}) is even
         assert input(even) is {set}"
    )]);
}

#[test]
fn a_long_set_is_shortened_visibly() {
    let set = (100..200).map(|n| format!("c{n}")).collect::<Vec<_>>().join(" | ");
    let program = format!("X := input({set}) @A");
    piped("analyze", &program, &[]).mentions("…").mentions("--full");
    piped("analyze", &program, &["--full"]).mentions(&set);
    assert_eq!(set_at(&program, "A", "X"), set);
}
