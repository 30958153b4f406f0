//! `pleach automata`, and the Timbuk reader.

use crate::harness::{Output, Project, piped, pleach, root};
use crate::public_data;

const BITS: &str = "examples/automata/bits.tmb";
const SORTED: &str = "examples/automata/sorted.grammar";

fn automata(args: &[&str]) -> Output {
    pleach(&[&["automata"], args].concat())
}

/// Runs an operation on a text, which is its first operand.
fn on(text: &str, operation: &str, rest: &[&str]) -> Output {
    Project::new(&[("a", text)]).pleach(&[&["automata", operation, "a"], rest].concat())
}

fn terms(text: &str) -> Vec<String> {
    let mut terms: Vec<_> =
        on(text, "enumerate", &[]).exits(0).stdout.lines().map(String::from).collect();
    terms.sort();
    terms
}

#[test]
fn every_spelling_is_read() {
    let spellings = [
        "Ops f:2 a:0 Automaton A States p:0 q:0 Final States q Transitions a -> p f(p,p)->q",
        "Ops Automaton A States Final States q Transitions a()->p a()->p f(p, p) -> q",
        "Ops f: 7 f:7 a:1 Automaton A States p p r Final States q Transitions a->p f(p,p)->q",
        "Automaton A States Final States [p_1|r_2] Transitions a -> q9223372036854775900
         f(q9223372036854775900,q9223372036854775900) -> [p_1|r_2]",
        "Ops f:2 a:0 Automaton A States q[0--3] Final States q3 Transitions a -> q0 q0 -> q1
         f(q0,q1) -> q2 q2 -> q3",
        "(* a (* nested *) comment *) Ops f:2 a:0 % to the line's end\nVars x TRS R f(x,x)->x
         Automaton A States p' k:1 Description p': \"an -> a\" Final States k(u(v))
         Prior a -> p' Transitions f(p',p') -> k(u( v ))
         Approximation X States z Rules [f(x,x) -> x] -> [x -> z]",
        "Ops f:2 a:0 Set S f(a, a()) f(a,a)",
        "\u{feff}Ops f:2\r\nAutomaton A\rStates\u{a0}p\tFinal States q Transitions a -> p f(p,p) -> q",
        "% one\rSet S % two\rf(a, a)",
        "Start = f(A, A); A = a",
    ];
    for text in spellings {
        assert_eq!(terms(text), ["f(a, a)"], "in {text}");
    }
    let clashes = "Ops p:0 Set:0 Automaton A States p Final States p Transitions p -> p Set -> p";
    assert_eq!(terms(clashes), ["Set", "p"]);
    let arities = "Automaton A Final States q Transitions f -> p f(p) -> q f(p,p) -> q";
    assert_eq!(terms(arities), ["f(f)", "f(f, f)"]);
}

#[test]
fn a_malformed_file_gets_its_place_and_cause() {
    let files = [
        ("", "a:1:1: expected an `Automaton` or a `Set` section"),
        ("Ops f:x", "a:1:7: expected an arity"),
        ("Automaton A Transitions\nf(p q) -> r", "a:2:5: expected `,` or `)`, but found `q`"),
        ("Automaton A Transitions\nf(p) ->", "a:2:8: expected a state, but the file ends"),
        ("Automaton A Final States q\na -> q", "a:2:1: expected `Transitions`"),
        ("Ops a:0\n(* (* *) Set S a", "a:2:1: this comment is never closed"),
        ("S = f(a", "a:1:8: expected `,` or `)`"),
    ];
    for (text, message) in files {
        on(text, "trim", &[]).exits(2).complains(message);
    }
    on(&format!("Set S {}", "f(".repeat(100_000)), "trim", &[]).exits(3).complains("nested");
}

#[test]
fn a_file_can_hold_several_automata() {
    let project = Project::new(&[("a", "Set A a Set B b")]);
    project.pleach(&["automata", "enumerate", "a"]).prints("a\n").complains("holds `A`, `B`");
    project.pleach(&["automata", "enumerate", "a#B"]).prints("b\n");
    project.pleach(&["automata", "enumerate", "a#C"]).exits(2).complains("but not `C`");
}

#[test]
fn each_text_format_is_read_back() {
    let sorted = root().join(SORTED);
    for operation in ["convert", "trim", "complete", "determinize", "minimize", "reduce"] {
        for format in ["timbuk", "grammar"] {
            let text = &automata(&[operation, SORTED, "--format", format]).stdout;
            on(text, "equivalent", &[sorted.to_str().unwrap()]).exits(0).prints("yes\n");
        }
    }
    let clauses = on("S = it's(X); X = a | B", "convert", &["--format", "horn"]).stdout;
    for (goal, code) in [("accepted('it\\'s'('B'))", 0), ("accepted(a)", 1)] {
        piped("solve", &clauses, &["--language", "prolog", "--goal", goal]).exits(code);
    }
    let json = on("S = a", "convert", &["--format", "json"]).json();
    assert_eq!(
        json["states"][json["finals"][0].as_u64().unwrap() as usize]["rules"][0]["symbol"],
        "a"
    );
}

#[test]
fn questions_come_with_their_evidence() {
    automata(&["included", SORTED, BITS]).exits(0).prints("yes\n");
    automata(&["empty", SORTED, BITS]).exits(1).prints("no\nnil\n");
    automata(&["universal", BITS]).exits(1).mentions("no\n");
    automata(&["member", BITS, "unheard(of)"]).exits(1).prints("no\n");
    automata(&["member", BITS, "cons(0"]).exits(2).complains("TERM:1:7");
    on("S = f(a, b) | f(b, a)", "instance", &["f(X, X)"]).exits(1);
    on("S = f(a, b) | f(b, a)", "instance", &["f(b, X)"]).exits(0).prints("yes\nf(b, a)\n");
    on("S = f(a, b)", "finite", &[]).exits(0);
    on("S = f(A, A); A = a | b", "count", &["--size", "3"]).prints("1\t0\n2\t0\n3\t4\n");
}

#[test]
fn an_exponential_operation_stops_cleanly() {
    let steps: String = (0..40).map(|n| format!("Q{n} = a(Q{0}) | b(Q{0});", n + 1)).collect();
    let grammar = format!("{steps} Q40 = a(_) | a(z)");
    on(&grammar, "minimize", &["--timeout", "0"]).exits(3).prints("").complains("time ran out");
}

const HEADINGS: &str = "Ops Vars Const TRS Set Automaton Regexp SRegexp Transducer Homomorphism \
    Approximation Equations Patterns States Description Final Prior Transitions Rules Import";

#[test]
fn anything_may_be_named_like_a_heading() {
    let files = [
        "Ops a:0 f:2\nAutomaton A\nStates q NAME\nFinal States q\nTransitions\na -> NAME\nf(NAME,NAME) -> q",
        "Ops a:0 f:2\nAutomaton A\nStates NAME p\nFinal States NAME\nTransitions\na -> p\nf(p,p) -> NAME",
        "Ops a:0 f:2 Automaton A States p NAME Final States NAME Transitions a -> p f(p,p) -> NAME",
        "Ops a:0 f:2\nAutomaton NAME\nStates p q\nFinal States q\nTransitions\na -> p\nf(p,p) -> q",
        "Ops a NAME f\nAutomaton A\nStates p q\nFinal States q\nTransitions\na -> p\nf(p,p) -> q\nNAME -> r",
        "Ops a:0 f:2\nSet NAME\nf(a, a)",
    ];
    for name in HEADINGS.split_whitespace() {
        for file in files {
            let text = file.replace("NAME", name);
            let output = on(&text, "enumerate", &[]);
            assert_eq!(output.stdout, "f(a, a)\n", "in {text}\n{}", output.stderr);
        }
    }
}

#[test]
fn operators_are_symbols_and_arities_are_optional() {
    for (ops, symbol) in [("a:0 -:2", "-"), ("a:0 %:2", "%"), ("", "%"), ("a f", "f"), ("a *", "*")]
    {
        let text = format!(
            "Ops {ops}\n% a comment\nAutomaton A\nStates p q\nFinal States q\nTransitions\n\
             a -> p\n{symbol}(p,p) -> q\n"
        );
        on(&text, "empty", &[]).exits(1).prints(&format!("no\n{symbol}(a, a)\n"));
    }
    assert_eq!(terms("Set S +(*(a, b), f(*))"), ["+(*(a, b), f(*))"]);
}

#[test]
fn no_text_is_passed_over_in_silence() {
    let faulty = [
        ("Set S a\nTRS R f(a -> a", "a:2:11: expected `,` or `)`"),
        ("Set S a\nVars x ->", "a:2:8: expected a name or a section"),
        ("Set S a\nApproximation A x y Rules", "a:2:19: expected `=`"),
        ("Ops a:0 Var x\nSet S a", "a:1:9: expected a section or `Var:ARITY`"),
        (
            "Automaton A\nStates q\nFinal states q\nTransitions a -> q",
            "a:3:1: expected `Final States`",
        ),
        ("Regexp A a b", "a:1:12: expected a section"),
    ];
    for (text, message) in faulty {
        on(text, "empty", &[]).exits(2).complains(message);
    }
    let noted = [
        ("Set S a\nTRS R a -> a", "a:2:1: the sections about rewriting are not used"),
        ("Ops a:0 %b:0\nSet S a", "a:1:9: `%b:0` starts a comment"),
        ("Ops a:0\nSet S a\nPaterns a", "a:3:1: `Paterns` is not in `Ops`"),
    ];
    for (text, message) in noted {
        on(text, "empty", &[]).exits(1).complains(message);
    }
}

#[test]
fn states_keep_their_names() {
    let text = "Ops a:0 f:1 Automaton Mine States dead q1 <b>&x Final States <b>&x
                Transitions a -> q1 f(q1) -> <b>&x";
    on(text, "trim", &[]).prints(
        "Ops a:0 f:1\n\nAutomaton Mine\nStates q1 <b>&x\nFinal States <b>&x\nTransitions\n\
         a -> q1\nf(q1) -> <b>&x\n",
    );
    on(text, "convert", &[]).mentions("States dead q1 <b>&x\n");
    on(text, "complete", &[]).mentions("States dead q1 <b>&x q3\n");
    on(text, "union", &["a"]).mentions("States dead q1 <b>&x dead_3 q1_4 <b>&x_5\n");
    on(text, "trim", &["--format", "dot"]).mentions("label=\"<b>&amp;x\"");
    on(text, "trim", &["--format", "svg"]).mentions(">&lt;b&gt;&amp;x</text>");
    on(text, "trim", &["--format", "grammar"]).mentions("<b>&x = f(q1);");
    assert_eq!(on(text, "trim", &["--format", "json"]).json()["names"][1], "<b>&x");
    automata(&["convert", SORTED]).mentions("cons(q2,Sorted) -> Sorted");
}

#[test]
fn a_wide_symbol_has_a_small_complement() {
    let cell = "cell(a, b, a, a, b, a, a, b, a, a, b, a)";
    let project = Project::new(&[
        ("heap", &format!("Ops a:0 b:0 c:0 cell:12 top:2 Set Heap top({cell}, {cell})")),
        ("all", "T = a | b | c | top(T, T) | cell(T, T, T, T, T, T, T, T, T, T, T, T)"),
    ]);
    let run = |args: &[&str]| project.pleach(&[&["automata"], args].concat());
    for operation in [&["complement", "heap"][..], &["difference", "all", "heap"]] {
        let others = run(operation).exits(0).stdout.clone();
        assert!(others.lines().count() < 200, "{others}");
        std::fs::write(project.path("others"), others).unwrap();
        run(&["empty", "heap", "others"]).exits(0);
        std::fs::write(project.path("both"), run(&["union", "heap", "others"]).stdout).unwrap();
        run(&["universal", "both"]).exits(0);
    }
    run(&["complete", "heap"]).exits(0).complains("a new state accepts every term");
}

#[test]
fn a_verdict_does_not_need_its_huge_witness_written_out() {
    let levels: String = (0..80).map(|n| format!("Q{n} = f(Q{0}, Q{0});", n + 1)).collect();
    let grammar = format!("S = g(S) | Q0; {levels} Q80 = a");
    on(&grammar, "finite", &[]).exits(1).prints("no\n").complains("no context that pumps");
}

fn data(name: &str) -> String {
    public_data::path("automata").join(name).to_str().unwrap().into()
}

#[test]
#[ignore = "needs ../shared"]
fn public_inclusions_are_decided_with_true_counterexamples() {
    for row in public_data::rows("automata/inclusion.tsv") {
        let (left, right) = (data(&row[0]), data(&row[1]));
        let output = automata(&["included", &left, &right]);
        output.exits((row[2] == "false").into());
        if row[2] == "false" {
            let term = output.stdout.strip_prefix("no\n").expect("a counterexample");
            automata(&["member", &left, term]).exits(0);
            automata(&["member", &right, term]).exits(1);
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn public_automata_reduce_at_least_as_far_as_with_libvata() {
    for row in public_data::rows("automata/automata.tsv") {
        let path = data(&row[0]);
        let reduced = automata(&["reduce", &path]).exits(0).stdout.clone();
        let states = reduced.lines().find(|line| line.starts_with("States")).unwrap();
        assert!(states.split(' ').count() - 1 <= row[4].parse().unwrap(), "{}", row[0]);
        on(&reduced, "equivalent", &[&path]).exits(0);
    }
}
