//! Code that no entry reaches must not pass for checked.

use crate::harness::{Project, check, piped};

const NOTE: &str = "nothing was checked";

#[test]
fn a_main_function_that_nothing_calls_is_a_warning() {
    let program = "fn main() do print head(input(list(int))) end";
    piped("check", program, &[]).exits(0).mentions("add the statement `main()`");
    let denied = piped("check", program, &["--deny-warnings"]);
    assert!(!denied.exits(1).stderr.contains(NOTE));
    piped("check", format!("{program} main()"), &[]).exits(1).mentions("1 failing");
}

#[test]
fn so_is_any_function_without_parameters_that_leads_to_a_check() {
    check(&[
        "fn test() do assert input(a | b) == a end // warns: unused-function",
        "fn first(L) do return head(L) end
         fn start() do print first(input(list(a))) end // warns: unused-function",
        "fn inner() do assert ? end
         fn outer() do inner() end // warns: unused-function",
        "fn again() do assert ? again() end // warns: unused-function",
        "fn entry(N: int) do return N end
         fn main() do print a end // warns: unused-function",
        // A library's constant, and a part of one of its functions.
        "fn empty() do return [] end",
        "fn coin() do return 1 + input(0..1) end fn toss(L) do return coin() :: L end",
    ]);
}

#[test]
fn any_other_file_without_an_entry_gets_a_note() {
    for program in ["", "// to do", "type t = a", "fn first(L) do return head(L) end"] {
        piped("analyze", program, &[]).exits(0).complains(NOTE);
    }
    for program in ["skip", "fn same(N: int) do return N end"] {
        assert_eq!(piped("analyze", program, &[]).exits(0).stderr, "");
    }
}

#[test]
fn the_note_is_no_warning() {
    piped("check", "", &["--deny-warnings"]).exits(0).complains(NOTE);
}

#[test]
fn a_library_that_a_checked_file_imports_is_left_in_peace() {
    let project = Project::new(&[
        ("app.imp", r#"import "lists.imp" import "dice.imp" print first([roll()])"#),
        ("lists.imp", "fn first(L) do return head(L) end"),
        ("dice.imp", "fn roll() do return 1 + input(0..5) end"),
    ]);
    assert_eq!(project.pleach(&["check", ".", "--deny-warnings"]).exits(0).stderr, "");
    project.pleach(&["check", "lists.imp"]).exits(0).complains(NOTE);
    project.pleach(&["check", "dice.imp", "--deny-warnings"]).exits(1);
}
