//! Programs of several files.

use crate::harness::{Project, marks};

/// Checks the first file, and compares what is reported with the marks in all of them.
#[track_caller]
fn check_files(files: &[(&str, &str)]) -> Project {
    let project = Project::new(files);
    let mut marked: Vec<_> = files.iter().flat_map(|(name, text)| marks(name, text)).collect();
    marked.sort();
    assert_eq!(project.pleach(&["check", files[0].0, "--format", "json"]).marks(), marked);
    project
}

#[test]
fn imports_are_transitive_and_relative_to_the_importing_file() {
    let project = check_files(&[
        ("main.imp", r#"import "lib/one.imp" assert two() is small print one() + two()"#),
        ("lib/one.imp", r#"import "deep/two.imp" fn one() do return 1 end"#),
        ("lib/deep/two.imp", "type small = 0..9 fn two() do return 2 end"),
    ]);
    project.pleach(&["run", "main.imp"]).exits(0).prints("3\n");
}

#[test]
fn a_file_is_read_once_however_it_is_reached() {
    let project = check_files(&[
        ("a.imp", r#"import "lib/b.imp" import "./lib/b.imp" fn f() do return 1 end print g()"#),
        ("lib/b.imp", r#"import "../a.imp" import "b.imp" fn g() do return f() end"#),
    ]);
    project.pleach(&["run", "a.imp"]).exits(0).prints("1\n");
}

#[test]
fn an_imported_file_is_neither_run_nor_linted() {
    let project = check_files(&[
        ("main.imp", r#"import "lib.imp" print f(a)"#),
        (
            "lib.imp",
            "fn f(X) do if X == b then print haed(X) end return X end
             fn spare(X) do return X end
             print head([])",
        ),
    ]);
    project.pleach(&["run", "main.imp"]).exits(0).prints("a\n");
}

#[test]
fn a_failure_is_reported_in_its_own_file_and_only_once() {
    let user = r#"import "lib.imp" print first([])"#;
    let project = check_files(&[
        ("a.imp", user),
        ("b.imp", user),
        ("lib.imp", "fn first(L) do return head(L) end // fails: bad-projection"),
    ]);
    let both = project.pleach(&["check", "a.imp", "b.imp", "--format", "json"]);
    assert_eq!(both.diagnostics().len(), 1);
}

#[test]
fn a_missing_file_is_reported_at_its_import() {
    let project = check_files(&[
        ("main.imp", r#"import "lib.imp""#),
        ("lib.imp", r#"import "gone.imp" // error: unresolved-import"#),
    ]);
    project.pleach(&["run", "main.imp"]).exits(2).complains("gone.imp");
}

#[test]
fn files_share_one_set_of_names() {
    check_files(&[
        ("main.imp", r#"import "lib.imp" fn f() do return p(1) end"#),
        (
            "lib.imp",
            "fn f() do skip end // error: duplicate-definition
             fn g() do return p(1, 2) end // error: arity-mismatch",
        ),
    ]);
}
