//! `pleach rewrite` and `pleach transducer`.

use std::fs;

use crate::harness::{Output, Project, piped, pleach, root};
use crate::public_data;

fn rewrite(text: &str, options: &[&str]) -> Output {
    piped("rewrite", text, &[options, &["--timeout", "120"]].concat())
}

fn example(name: &str) -> String {
    fs::read_to_string(root().join(format!("examples/rewrite/{name}.tmb"))).unwrap()
}

#[track_caller]
fn assert_same(automaton: &str, grammar: &str) {
    Project::new(&[("a", automaton), ("b", grammar)])
        .pleach(&["automata", "equivalent", "a", "b"])
        .exits(0);
}

#[test]
fn each_example_is_proved_and_its_broken_twin_refuted() {
    let twins = [
        ("readers_writers", "state(r, 0) -> state(s(r), 0)", "state(r, w) -> state(s(r), w)"),
        ("reverse", "app(rev(y), cons(x, nil))", "app(cons(x, nil), rev(y))"),
        ("lazy", "take(0, xs) -> nil", "take(0, xs) -> 0"),
        ("token", "token -> gave(leaf)", "token -> gave(token)"),
        ("threads", "-> par(X, Z)", "-> par(X, X)"),
    ];
    for (name, right, wrong) in twins {
        let text = example(name);
        rewrite(&text, &[]).exits(0).mentions(": unreachable\n");
        rewrite(&text.replace(right, wrong), &[])
            .exits(1)
            .mentions(": reachable\n")
            .mentions("  -> ");
    }
}

#[test]
fn ground_and_right_shallow_closures_are_exact() {
    let threads = rewrite(&example("threads"), &["--format", "timbuk"]);
    assert!(!threads.stderr.contains("note"));
    assert_same(&threads.stdout, "P = X | seq(C, P) | par(P, Z); C = Y | t | f | 0");
    let swap = "Vars x y TRS R f(x, y) -> g(y, x) Set S f(a, b) f(c, d)";
    assert_same(&rewrite(swap, &[]).stdout, "S = f(a, b) | f(c, d) | g(b, a) | g(d, c)");
}

#[test]
fn arguments_can_become_equal_and_copies_can_part() {
    let text = "Vars x TRS R f(x, x) -> g(x, x) a -> c b -> c c -> d Set S f(a, b) Patterns g(c, d) g(a, x)";
    rewrite(text, &[]).exits(1).mentions("g(c, d): reachable\ng(a, x): unreachable\n");
}

#[test]
fn a_files_equations_guide_the_completion() {
    let start = "Ops z:0 s:1 f:1 Vars n TRS R f(n) -> f(s(s(n))) Set Start f(z)";
    for equations in ["Approximation A Equations s(s(n)) = n", "Equations A Rules s(s(n))=n"] {
        assert_same(
            &rewrite(&format!("{start} {equations}"), &[]).exits(0).stdout,
            "S = f(E); E = z | s(s(E))",
        );
    }
}

#[test]
fn regular_expressions_are_languages() {
    let expressions = [
        ("SRegexp A s(*|z)", "N = z | s(N)"),
        (
            "SRegexp A f([cons((a|b), *|nil)]) (* lists *)",
            "S = f(L); L = nil | cons(a, L) | cons(b, L)",
        ),
        ("Regexp A f(c, c) * c . c (a | b) Set B a", "T = a | b | f(T, T)"),
    ];
    expressions.into_iter().for_each(|(text, grammar)| assert_same(text, grammar));
}

#[test]
fn mistakes_in_a_specification_are_named() {
    let mistakes = [
        (
            "Ops f:1 a:0 Vars x TRS R f(y) -> a Set S a",
            "-:1:28: `y:0` is not in `Ops`, nor `y` in `Vars`",
        ),
        ("Ops f:1 a:0 Vars x TRS R a -> f(x) Set S a", "`x` does not occur on the left side"),
        ("Ops a:0 Vars x TRS R x -> a Set S a", "cannot be a variable"),
        ("Ops a:0 Set S a", "has no `TRS`"),
        ("Ops a:0 TRS R a -> a", "of start terms"),
    ];
    for (text, message) in mistakes {
        rewrite(text, &[]).exits(2).complains(message);
    }
    rewrite(&example("threads"), &["--pattern", "par(b, X)"]).exits(2).complains("--pattern:1:5");
}

#[test]
fn public_specifications_get_their_verdicts() {
    for cells in public_data::rows("timbuk/expected.tsv") {
        let path = public_data::path("timbuk").join(&cells[0]).display().to_string();
        let pattern = if cells[1].contains('(') { vec!["--pattern", &cells[1]] } else { vec![] };
        pleach(&[&["rewrite", &path, "--timeout", "60"], &pattern[..]].concat())
            .mentions(&format!("{}: {}\n", cells[1], cells[2]));
    }
}

#[test]
fn transducers_and_homomorphisms_map_languages() {
    let project = Project::new(&[
        ("swap", "Ops f:2 a:0 b:0 Homomorphism H f(x, y) -> f(y, x)"),
        ("copy", "Ops g:1 f:2 a:0 b:0 Homomorphism H g(x) -> f(x, x)"),
        ("first", "Ops f:2 a:0 b:0 Homomorphism H f(x, _) -> x"),
        (
            "choose",
            "Transducer T Final States q Transitions a -> q(a) a -> q(b) f(q(x), q(y)) -> q(f(x, y))",
        ),
        ("pair", "S = f(a, b)"),
        ("twins", "S = f(a, a) | f(b, b)"),
        ("marked", "S = g(A); A = a | b"),
    ]);
    let run = |args: &[&str]| project.pleach(&[&["transducer"], args].concat());
    run(&["run", "choose", "a"]).exits(0).prints("a\nb\n");
    run(&["run", "choose", "b"]).exits(1).prints("");
    assert_same(&run(&["domain", "choose"]).stdout, "T = a | f(T, T)");
    assert_same(&run(&["image", "swap", "pair"]).stdout, "S = f(b, a)");
    assert_same(&run(&["image", "first", "pair"]).stdout, "S = a");
    run(&["image", "copy", "marked"]).exits(2).complains("--approximate");
    assert_same(
        &run(&["image", "copy", "marked", "--approximate"]).stdout,
        "S = f(A, A); A = a | b",
    );
    assert_same(&run(&["inverse-image", "copy", "pair"]).stdout, "S = f(a, b)");
    run(&["typecheck", "copy", "marked", "twins"]).exits(0).prints("yes\n");
    run(&["typecheck", "swap", "pair", "pair"]).exits(1).prints("no\nf(a, b)\n-> f(b, a)\n");
    run(&["compose", "copy", "choose"]).exits(2).complains("copies");
    fs::write(project.path("both"), &run(&["compose", "swap", "first"]).stdout).unwrap();
    run(&["run", "both", "f(a, f(a, b))"]).prints("b\n");
}
