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
fn names_like_headings_hide_nothing() {
    let names =
        "Ops Vars Const TRS Set Automaton Regexp Transducer Equations Patterns States Final";
    for name in names.split(' ') {
        let state = format!(
            "Ops num:0 plus:2 bad:0\nVars y z\nTRS R\nplus(y,z) -> bad\nAutomaton A\n\
             States Expr {name}\nFinal States Expr\nTransitions\nnum -> {name}\n\
             plus({name},{name}) -> Expr\nPatterns\nbad"
        );
        let variable = format!(
            "Ops a:0 f:2 bad:0\nVars {name} y\nTRS R\nf({name}, y) -> {name}\nSet S f(bad, a)\nPatterns bad"
        );
        let symbol = format!(
            "Ops a:0 {name}:0 bad:0\nTRS R\na -> {name}\n{name} -> bad\nSet S {name}\nPatterns bad"
        );
        for text in [state, variable, symbol] {
            let output = rewrite(&text, &[]);
            assert!(output.stdout.starts_with("bad: reachable\n"), "{text}\n{output:?}");
        }
    }
}

#[test]
fn a_second_system_gets_a_note() {
    rewrite("TRS R a -> b\nTRS Q b -> c Set S a Patterns b", &[])
        .exits(1)
        .complains("-:2:1: this section is not used");
}

#[test]
fn the_start_can_be_given_by_an_option() {
    let double = ["rewrite", "examples/rewrite/double.trs", "--pattern", "false"];
    let from = |start: &[&str]| pleach(&[&double[..], start, &["--timeout", "120"]].concat());
    from(&["--start-file", "examples/rewrite/doubles.grammar"]).exits(0);
    from(&["--start", "even(s(double(0)))"]).exits(1).mentions("  -> even(s(0))\n  -> false\n");
    from(&["--start", "even(x)"]).exits(1);
    from(&["--start", "even(0, 0)"]).exits(2).complains("--start:1:1: `even` has arity 1");
    from(&["--start", "pair(x, x)"]).exits(2).complains("repeats a variable");
    from(&[]).exits(2).complains("--start TERM");
    let timbuk = "Ops a:0 b:0 c:0 TRS R a -> b Set S a Patterns b";
    rewrite(timbuk, &["--start", "c"]).exits(0).complains("replaces `S`");
}

#[test]
fn competition_features_are_followed_or_named() {
    let options = ["--start", "f(a, b)", "--pattern", "c"];
    let ari = "(fun f 2) (fun a 0) (fun |b| 0) (fun c 0)";
    let systems: [(String, _, _); 11] = [
        ("(VAR x) (RULES f(x,b)->c)".into(), 1, "c: reachable"),
        ("(RULES f(b, a) -> c)".into(), 0, "c: unreachable"),
        ("(RULES f(b, a) -> c f(x, y) ->= f(y, x)) (VAR x y)".into(), 1, "c: reachable"),
        ("(THEORY (C f)) (RULES f(b, a) -> c)".into(), 1, "c: reachable"),
        ("(THEORY (EQUATIONS b == a)) (RULES f(b, a) -> c)".into(), 1, "c: reachable"),
        ("(STRATEGY INNERMOST) (RULES f(a, b) -> c a -> b)".into(), 3, "strategy `INNERMOST`"),
        ("(STRATEGY INNERMOST) (RULES f(b, a) -> c)".into(), 0, "are all in"),
        ("(RULES f(a, b) -> c | a == b)".into(), 3, "the conditions"),
        (format!("; ARI\n(format TRS) {ari} (rule (f x b) c :cost 0)"), 1, "c: reachable"),
        (format!("(format TRS) {ari} (rule (f x x) c)"), 0, "c: unreachable"),
        (format!("(format CTRS oriented) {ari} (rule (f x b) c (= x b))"), 3, "the conditions"),
    ];
    for (text, code, part) in systems {
        rewrite(&text, &options).exits(code).mentions(part);
    }
    let refused = [
        ("(VAR x) (RULES a -> f(x, x))", 3, "the extra variable `x`"),
        ("(THEORY (ACU f)) (RULES a -> b)", 3, "the theory `ACU`"),
        ("(RULES a -> b) (RULS b -> c)", 3, "the declaration `RULS`"),
        ("(format LCTRS)", 3, "the format `LCTRS`"),
        ("(format TRS :number 2)", 3, "the attribute `:number`"),
        ("(RULES a -> b", 2, "-:1:14: expected a term"),
        ("(format TRS) (fun a 0) (rule (g a) a)", 2, "-:1:31: `g` is neither"),
    ];
    for (text, code, message) in refused {
        rewrite(text, &options).exits(code).complains(message);
    }
}

#[test]
fn an_unknown_says_why() {
    let text = example("reverse");
    piped("rewrite", &text, &["--timeout", "0"]).exits(3).mentions("undecided: the time ran out");
    piped("rewrite", &text, &["--timeout", "0", "--format", "dot"])
        .exits(3)
        .complains("unknown (the time ran out)");
}

#[test]
fn copies_are_shared() {
    let tower = format!("{}a{}", "g(".repeat(80), ")".repeat(80));
    let project = Project::new(&[
        ("copy", "Ops g:1 f:2 drop:1 a:0 Homomorphism H g(x) -> f(x, x) drop(x) -> a"),
        ("grow", &format!("Ops g:1 a:0 Homomorphism H a -> {tower}")),
        ("tower", &format!("S = {tower}")),
        ("leaf", "S = a"),
    ]);
    let run = |args: &[&str]| project.pleach(&[&["transducer"], args].concat());
    run(&["run", "copy", &format!("drop({tower})")]).exits(0).prints("a\n");
    run(&["run", "copy", &tower]).exits(3).complains("too large to write out");
    run(&["compose", "grow", "copy"]).exits(3).complains("too large to write out");
    run(&["typecheck", "copy", "tower", "leaf"]).exits(1).prints(&format!("no\n{tower}\n"));
}

#[test]
#[ignore = "needs ../shared"]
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
