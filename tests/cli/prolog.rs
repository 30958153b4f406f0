//! `pleach solve` on Prolog.

use std::process::Command;

use serde_json::{Value, json};

use crate::harness::{Output, piped, pleach};

fn solve(text: &str, options: &[&str]) -> Output {
    piped("solve", text, &[&["--language", "prolog"], options].concat())
}

#[test]
fn syntax_and_control_give_these_success_sets() {
    for (text, set) in [
        (r"p(0'a, 0'\n, 0x1F, -2, 1_000, 2'11).", "p(97, 10, 31, -2, 1000, 3)"),
        (r#"p(1.5e3, "a""b", 'it''s', `a`, nil)."#, r#"p(float, "a\"b", 'it\'s', [97], 'nil')"#),
        (":- op(200, xfy, and). p(a and b and c).", "p(and(a, and(b, c)))"),
        ("p(1 - 2 - 3, - a, [-]).", "p('-'('-'(1, 2), 3), '-'(a), ['-'])"),
        (":- set_prolog_flag(double_quotes, chars). p(\"ab\").", "p([a, b])"),
        ("p --> [a], q. q --> \"b\".", "p(a :: 98 :: any, any)"),
        ("p(X) :- ( q(X) -> true ; X = b ), !, \\+ q(X). q(a).", "p(a | b)"),
        ("p(X), integer(X) => true.", "p(int)"),
        (":- module(m, []). m:p(X) :- m:q(X), other:q(b). q(a).", "p(a)"),
        (":- dynamic q/1. q(a). p(X) :- q(X).", "p(any)"),
        (":- meta_predicate q(0). q(_:_). p :- q(a).", "p"),
        ("q(a). q(b c). p(X) :- q(X).", "p(any)"),
        ("p(_{a: 1}, #{}, 1 000, f(a|b)).", "p(any, any, 1000, f('|'(a, b)))"),
        ("p(X) :- S = s(a), nb_setarg(1, S, b), S = s(X).", "p(any)"),
        ("p :- X = f(X).", "p"),
    ] {
        let json = solve(text, &["--show", "p", "--format", "json"]).exits(0).json();
        assert_eq!(
            json["sets"].as_object().unwrap().values().next().unwrap()["text"],
            set,
            "{text}"
        );
    }
}

#[test]
fn only_hopeless_goals_are_warned_about() {
    let text = "q(a).\np :- q(b).\nr(X) :- q(X), ( X = c ; true ).\nstop :- throw(oops).\ns :- stop.\nt :- q(_), fail.\nu(.";
    let found = solve(text, &["--format", "json"]).diagnostics();
    let places: Vec<_> =
        found.iter().map(|it| json!([it["code"], it["line"], it["column"]])).collect();
    assert_eq!(
        json!(places),
        json!([["never-succeeds", 2, 6], ["never-succeeds", 3, 17], ["unreadable-clause", 7, 3]])
    );
}

#[test]
fn a_goal_holds_only_by_pure_clauses() {
    let text = "same(X, X). first(a) :- !. first(b). small(X) :- X < 3. one(1).";
    for (goal, code) in [
        ("same(a, a)", 0),
        ("same(a, b)", 1),
        ("same(1, 2)", 1),
        ("one(X)", 0),
        ("one(2)", 1),
        ("first(c)", 1),
        ("small(5)", 3),
        ("same(", 2),
    ] {
        solve(text, &["--goal", goal, "--timeout", "2"]).exits(code);
    }
}

#[test]
fn every_answer_of_swipl_lies_in_the_reported_set() {
    const SCRIPT: &str = r#"
        use_module(library(lists)), module_property(lists, file(File)), writeln(File),
        assertz((j(T) :- integer(T), !, write(T))),
        assertz((j(T) :- T =.. [F|As], (F == [] -> N = nil ; F == '[|]' -> N = cons ; N = F),
            format('["~w"', [N]), forall(member(A, As), (write(','), j(A))), write(']'))),
        forall((member(G, [append(_, _, _), append([[a], [1, b]], _), member(_, _), select(_, _, _),
                last(_, _), reverse([a, 1, f(b)], _), nth0(_, [a, b], _), nth1(_, _, _), nextto(_, _, _),
                permutation([1, 2, 3], _), sum_list([1, 2], _), numlist(1, 4, _), max_list([1, 5], _),
                flatten([a, [b, [c]]], _), subtract([a, b], [a], _), delete([a, b], a, _),
                prefix(_, [a, b]), same_length(_, _), list_to_set([a, b, a], _), union([a], [b], _)]),
                limit(6, G)),
            (term_variables(G, Vs), maplist(=([]), Vs), j(G), nl))"#;
    let Ok(run) = Command::new("swipl").args(["-q", "-g", SCRIPT, "-t", "halt"]).output() else {
        return;
    };
    let printed = String::from_utf8(run.stdout).unwrap();
    assert!(printed.lines().count() > 50, "{}", String::from_utf8_lossy(&run.stderr));
    let mut lines = printed.lines();
    let json = pleach(&["solve", lines.next().unwrap(), "--format", "json"]).exits(0).json();
    for line in lines {
        let answer: Vec<Value> = serde_json::from_str(line).unwrap();
        let name = format!("{}/{}", answer[0].as_str().unwrap(), answer.len() - 1);
        assert!(holds(&json["states"], &json["sets"][&name]["state"], &answer.into()), "{line}");
    }
}

/// A term is an integer, or a name followed by its arguments.
fn holds(states: &Value, state: &Value, term: &Value) -> bool {
    let state = &states[state.as_u64().unwrap() as usize];
    let list = |value: &Value| value.as_array().unwrap().clone();
    if let Some(value) = term.as_i64() {
        return list(&state["ints"]).iter().any(|it| {
            (it[0].as_i64().unwrap_or(i64::MIN)..=it[1].as_i64().unwrap_or(i64::MAX))
                .contains(&value)
        });
    }
    let args = &list(term)[1..];
    state["all_except"].as_array().is_some_and(|except| !except.contains(&term[0]))
        || list(&state["rules"]).iter().any(|rule| {
            let below = list(&rule["args"]);
            rule["symbol"] == term[0]
                && below.len() == args.len()
                && below.iter().zip(args).all(|(state, arg)| holds(states, state, arg))
        })
}
