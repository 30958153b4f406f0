//! Past a limit comes a refusal, and never a crash.

use std::process::{Command, Stdio};

use crate::harness::{Output, Project, piped, set_at};

const PAST: usize = 10_001;

fn read(command: &str, extension: &str, text: &str) -> Output {
    let name = format!("a.{extension}");
    let args: Vec<_> = command.split(' ').chain([&*name]).collect();
    Project::new(&[(&name, text)]).pleach(&args)
}

/// Each reader, with `#` where a term goes.
const READERS: [(&str, &str, &str); 7] = [
    ("run", "imp", "print #"),
    ("solve", "sc", "X >= #"),
    ("solve", "p", "cnf(a, axiom, p(#))."),
    ("automata stats", "tmb", "Set S #"),
    ("automata stats", "tmb", "Regexp R #"),
    ("automata stats", "grammar", "S = #"),
    ("rewrite", "tmb", "Set S a TRS R a -> #"),
];

fn limit(extension: &str) -> usize {
    if extension == "imp" { 2000 } else { PAST - 1 }
}

fn too_many_arguments(limit: usize) -> String {
    format!("at most {limit} arguments")
}

fn is_refused(term: &str, complaint: fn(usize) -> String) {
    for (command, extension, text) in READERS {
        let output = read(command, extension, &text.replace('#', term));
        output.exits(3).complains(&complaint(limit(extension)));
    }
    read("solve", "pl", &format!("p({term}).")).mentions(&complaint(limit("pl")));
}

#[test]
fn deep_terms_are_refused() {
    let deep = format!("{}a{}", "f(".repeat(PAST), ")".repeat(PAST));
    is_refused(&deep, |limit| format!("more than {limit} levels deep"));
}

#[test]
fn wide_terms_are_refused() {
    is_refused(&format!("f({})", vec!["a"; PAST].join(", ")), too_many_arguments);
}

#[test]
fn so_are_large_arities() {
    for (command, extension, text) in [
        ("run", "imp", "print f.4000000000(a)"),
        ("solve", "sc", "Y >= f.4000000000(X)"),
        ("automata stats", "tmb", "Ops f:99999999999999999999999"),
        ("wsks", "mona", "terms f:10001; true;"),
        ("solve", "smt2", &format!("(declare-fun p ({}) Bool)", "Bool ".repeat(PAST))),
    ] {
        read(command, extension, text).exits(3).complains(&too_many_arguments(limit(extension)));
    }
}

#[test]
fn a_term_of_exponential_size_is_not_counted_up_to() {
    let rules: String = (0..22).map(|at| format!("S{at} = f(S{0}, S{0});", at + 1)).collect();
    read("automata enumerate", "grammar", &rules).exits(3).complains("gave up");
}

#[test]
fn wide_rules_that_differ_in_one_argument_are_merged() {
    let rest = ", a".repeat(20);
    let program = format!("if ? then X := f(b{rest}) else X := f(c{rest}) end @A");
    assert_eq!(set_at(&program, "A", "X"), format!("f(b | c{rest})"));
}

#[test]
fn cases_that_each_double_what_is_left_reach_the_budget() {
    let case = |case: usize| {
        let fields = Vec::from_iter((0..40).map(|at| if at % 20 == case { "true" } else { "_" }));
        format!("case r({}) then skip\n", fields.join(", "))
    };
    let (cases, fields) =
        (String::from_iter((0..20).map(case)), vec!["true | false"; 40].join(", "));
    let program = format!("match input(r({fields}))\n{cases}case _ then skip end");
    read("check", "imp", &program).exits(0).mentions("[budget]");
}

#[test]
fn a_gap_among_very_many_cases_is_found() {
    let cases = String::from_iter((0..20_000).map(|at| format!("case {} then skip\n", 2 * at)));
    read("check", "imp", &format!("match input(int)\n{cases}end")).exits(1).mentions("[no-match]");
}

#[test]
fn a_type_of_exponential_size_is_refused() {
    let types =
        String::from_iter((0..40).map(|at| format!("type t{}(A) = t{at}(t{at}(A))\n", at + 1)));
    let program = format!("type t0(A) = p(A, A)\n{types}print input(t40(a))");
    read("check", "imp", &program).exits(3).mentions("too complex");
}

#[test]
fn an_input_too_large_to_write_leaves_a_warning() {
    let types =
        String::from_iter((0..60).map(|at| format!("type t{} = p(t{at}, t{at})\n", at + 1)));
    let program = format!("type t0 = a\n{types}assert input(t60) == a");
    read("check", "imp", &program).exits(0).mentions("warning[assertion-failed]");
}

#[test]
fn a_column_far_along_a_line_is_right() {
    piped("check", format!("{}print head([])", "skip ".repeat(1000)), &[]).mentions("-:1:5007 ]");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let project = Project::new(&[("a.imp", "while true do print a end")]);
    let mut command = Command::new(env!("CARGO_BIN_EXE_pleach"));
    command.arg("run").arg(project.path("a.imp")).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &*output.stderr), (Some(0), &b""[..]));
}
