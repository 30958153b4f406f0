//! `analyze` and `constraints`.

use crate::harness::{Output, piped, pleach};

const WALK: &str = "examples/walk.imp";

/// The cells of a table, whatever the widths of its columns.
fn table(output: &Output) -> Vec<Vec<&str>> {
    let rows = output.exits(0).stdout.lines();
    rows.map(|row| row.split("  ").map(str::trim).filter(|cell| !cell.is_empty()).collect())
        .collect()
}

#[test]
fn walking_a_list_in_both_modes() {
    let expected = |last| {
        [
            ["point", "L", "X"],
            ["A", "[a, b]", "c"],
            ["B", "[a, b] | [b]", "a | b | c"],
            ["C", "[a, b] | [b]", "a | b"],
            ["D", "[b] | []", "a | b"],
            ["E", "[]", last],
        ]
    };
    assert_eq!(table(&pleach(&["analyze", WALK, "--classic"])), expected("a | b | c"));
    assert_eq!(table(&pleach(&["analyze", WALK])), expected("a | b"));
}

#[test]
fn a_counter_has_exact_ranges() {
    assert_eq!(
        table(&pleach(&["analyze", "examples/count.imp"])),
        [["point", "X"], ["A", "-5"], ["B", "-5..0"], ["C", "-4..1"], ["D", "1"]]
    );
}

#[test]
fn a_point_and_a_variable_can_be_chosen() {
    let at = |point| pleach(&["analyze", WALK, "--at", point, "--var", "X"]);
    assert_eq!(table(&at("C")), [["point", "X"], ["C", "a | b"]]);
    assert_eq!(table(&at("7")), [["point", "X"], ["line 7", "a | b | c"]]);
}

#[test]
fn choosing_what_is_not_there_is_a_bad_call() {
    for (option, value) in [("--at", "Nowhere"), ("--at", "99"), ("--var", "Nothing")] {
        pleach(&["analyze", WALK, option, value]).exits(2).prints("").complains(value);
    }
}

#[test]
fn without_labels_the_source_is_annotated() {
    piped("analyze", "X := input(1..3)\nY := X + 1", &[]).exits(0).mentions("// Y: 2..4");
    pleach(&["analyze", WALK, "--source"])
        .exits(0)
        .mentions("X := head(L);")
        .mentions("// X: a | b");
}

#[test]
fn automata_are_written_for_other_tools() {
    let written = |format| piped("analyze", "X := f(a)\n@A", &["--format", format]);
    written("timbuk").exits(0).mentions("Final States q0\n").mentions("f(q1) -> q0\n");
    written("timbuk").mentions("f:1").mentions("a -> q1\n");
    written("dot").exits(0).mentions("digraph").mentions("X at @A").mentions("label=\"f\"");
    piped("analyze", "X := a", &["--format", "dot"]).exits(2).complains("--at");
}

#[test]
fn diagnostics_stay_out_of_an_automaton() {
    for format in ["dot", "timbuk"] {
        let output = piped("analyze", "X := input(0..1)\n@A\nprint 1 / X", &["--format", format]);
        output.complains("division-by-zero");
        assert!(!output.stdout.contains("division-by-zero"));
    }
}

#[test]
fn constraints_are_shown_at_each_stage() {
    let stage = |form| pleach(&["constraints", WALK, "--classic", "--as", form]);
    stage("sets").exits(0).mentions(">= [a, b]\n").mentions("L_B >= ");
    let clauses = stage("clauses");
    for kind in ["% pop", "% push", "% alternation", "% epsilon"] {
        clauses.exits(0).mentions(kind);
    }
    stage("tptp").exits(0).mentions("cnf(").mentions("negated_conjecture");
}
