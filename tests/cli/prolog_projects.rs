//! `check`, `analyze`, `explain` and `report` on Prolog.

use std::fs;

use crate::{
    harness::{Output, Project, piped, pleach, root},
    public_data,
};

fn prolog(command: &str, text: &str, options: &[&str]) -> Output {
    piped(command, text, &[&["--language", "prolog"], options].concat())
}

fn warnings(output: &Output) -> Vec<(u64, String)> {
    let warnings = output.diagnostics().into_iter().filter(|it| it["severity"] == "warning");
    warnings
        .map(|it| (it["line"].as_u64().unwrap(), it["code"].as_str().unwrap().to_owned()))
        .collect()
}

/// `% warns: CODE` marks each line that must get a warning.
#[track_caller]
fn check(programs: &[&str]) {
    for text in programs {
        let marked = (1..)
            .zip(text.lines())
            .filter_map(|(line, text)| Some((line, text.split_once("% warns: ")?.1.to_owned())));
        assert_eq!(
            warnings(&prolog("check", text, &["--format", "json"])),
            Vec::from_iter(marked),
            "{text}"
        );
    }
}

fn answers(text: &str, name: &str) -> String {
    let json = prolog("analyze", text, &["--format", "json"]).exits(0).json();
    let predicate =
        json["predicates"].as_array().unwrap().iter().find(|it| it["name"] == name).unwrap();
    let texts =
        predicate["answers"].as_array().unwrap().iter().map(|it| it["text"].as_str().unwrap());
    Vec::from_iter(texts).join(", ")
}

#[test]
fn a_cause_gets_one_warning() {
    check(&[
        "q(a).\np :- q(b). % warns: never-succeeds\nr :- p.\ns :- p, r.",
        "len([_|T], N) :- len(T, M), N is M + 1. % warns: never-succeeds\nmain :- len([a], _).",
        "half(X, Y) :- Y is X / 2.\nmain :- half(one, _). % warns: always-throws",
        "open(F) :- ( F = true -> true ; throw(no) ).\nmain :- open(false). % warns: always-throws",
        "a :- gone(1). % warns: undefined-predicate\nb :- gone(2).",
    ]);
}

#[test]
fn what_is_meant_to_fail_is_not_reported() {
    check(&[
        "loop :- read(X), print(X), loop.\nmain :- loop.",
        "q(a).\np :- \\+ q(b).",
        "q(a).\n:- begin_tests(q).\ntest(b, fail) :- q(b).\ntest(c, [error(_)]) :- _ is foo.\n:- end_tests(q).",
        "p :- catch(atom_length(f(x), _), _, true).",
        ":- meta_predicate no(0).\nno(G) :- \\+ G.\nq(a).\np :- no(q(b)).",
        ":- meta_predicate throws(0).\nthrows(G) :- catch((G, fail), _, true).\np :- throws(_ is a).",
        "never :- fail.\np :- ( never -> true ; true ).",
    ]);
}

#[test]
fn goals_within_meta_calls_are_checked() {
    let goals = [
        "call(q, b)",
        "maplist(q, [b])",
        "maplist([X]>>q(X), [b])",
        "forall(true, q(b))",
        "findall(x, q(b), _)",
        "foldl([X,_,_]>>q(X), [b], 0, _)",
        "include(q, [b], _)",
        "twice(q(b))",
        "freeze(_, q(b))",
    ];
    for goal in goals {
        check(&[&format!(
            ":- meta_predicate twice(0).\ntwice(G) :- G, G.\nq(a).\np :- {goal}. % warns: never-succeeds"
        )]);
    }
}

#[test]
fn built_ins_and_dicts_have_types() {
    check(&[
        "p :- atom_string(a, S), atom(S). % warns: never-succeeds",
        "p(X) :- X is Y + 1, print(Y). % warns: always-throws",
        "p(X) :- D = _{a: 1}, X = D.b. % warns: always-throws",
        "p(X) :- put_dict(b, _{a: 1}, 2, D), get_dict(c, D, X). % warns: never-succeeds",
        "p(X) :- put_dict(b, _{a: 1}, 2, D), get_dict(b, D, X).",
        "p(X) :- _{a: X} :< [a=1], put_dict(_{a: 1}, [b=2], _).",
        "p :- X is ceiling(inf), float(X).",
        "p(X) :- must_be(list, X), X = a. % warns: never-succeeds",
        "%! p(+N:integer) is det.\np(_).\nmain :- p(one). % warns: argument-mismatch",
        "p :- retract(seen(_)). % warns: undefined-predicate",
    ]);
}

#[test]
fn what_may_change_is_not_held_to_its_text() {
    check(&[
        "p :- D = _{n: 0}, nb_set_dict(n, D, 1), D.n = 1.",
        "p :- S = s(0), nb_setarg(1, S, 1), S = s(1).",
        "bump(S) :- setarg(1, S, 1).\nnew(s(0)).\np :- new(S), bump(S), S = s(1).",
        "set(T) :- setarg(1, T, b).\nnew(f(a)).\np :- new(T), call(set, T), T = f(b).",
        "set(T) :- setarg(1, T, b).\nnew([f(a)]).\np :- new(L), maplist(set, L), L = [f(b)].",
        "set(T) :- setarg(1, T, b).\nrun(G) :- T = f(a), call(G, T), T = f(b).\np :- run(set).",
        "set :- b_getval(k, V), setarg(1, V, b).\np :- T = f(a), b_setval(k, T), set, T = f(b).",
        "term_expansion(colour(C), hue(C)).\ncolour(red).\np :- hue(red).",
        ":- use_module(missing).\np :- anything.",
        ":- use_module(library(record)).\n:- record point(x:integer).\np(X) :- default_point(P), point_x(P, X).",
    ]);
}

#[test]
fn a_predicate_that_may_come_to_exist_is_not_undefined() {
    check(&[
        "add(F) :- assertz(F).\np :- add(q(1)), q(_).",
        "add(F) :- assertz(F).\np :- add(q(1)), r(_). % warns: undefined-predicate",
        "p :- maplist(assertz, [q(1)]), q(_).",
        "p :- ( current_predicate(q/1) -> q(1) ; true ).",
        "r(1).\np :- copy_predicate_clauses(r/1, q/1), q(_).",
        ":- set_prolog_flag(unknown, fail).\np :- q.",
        "q(a, b).\np(N) :- aggregate(count, Y^q(_, Y), N).",
        "not(a).\np :- not(a).",
    ]);
}

#[test]
fn the_slips_of_a_recursion_are_told_from_their_neighbours() {
    check(&[
        "walk([], _).\nwalk([_|T], Seen) :- walk(T, [T, Seen]). % warns: comma-for-bar",
        "size(X, 1) :- atom(X).\nsize([A, B], N) :- size(A, I), size(B, J), N is I + J.",
        "eval([not, X]) :- \\+ eval(X).",
        "down(0).\ndown(N) :- M = N - 1, down(M). % warns: unevaluated-counter",
        "wrap(X-_, X).\nwrap(X, Y) :- Z = X - 1, wrap(Z, Y).",
        "edge(From, Target) :- print(From-Target).\nback(From, Target) :- edge(Target, From).",
        "p(X) :- ( X = a -> print(Y) ; true ), print(Y).",
    ]);
}

#[test]
fn sets_read_as_prolog() {
    assert_eq!(answers("l([]). l([a|T]) :- l(T).", "l"), "list(a)");
    assert_eq!(answers("p(atom-1). p(\"s\").", "p"), "\"s\" ; 'atom'-1");
    assert_eq!(answers("p(point{x: 1.5}).", "p"), "point{x:float}");
    assert_eq!(
        answers("t(leaf). t(node(L, R)) :- t(L), t(R).", "t"),
        "t1\ntype t1 = leaf ; node(t1, t1)"
    );
    assert_eq!(answers("id(X, X). main(Y) :- id(a, Y).", "id"), "a, a");
}

#[test]
fn the_files_of_a_call_are_one_project() {
    let project = Project::new(&[
        ("load.pl", ":- use_module(core(api)).\nmain :- a ===> c."),
        ("src/core/api.pl", ":- module(api, []).\n:- reexport(rules)."),
        (
            "src/core/rules.pl",
            ":- module(rules, [op(700, xfx, ===>), (===>)/2]).\n:- include(facts).",
        ),
        ("src/core/facts.pl", "a ===> b."),
        ("script.pl", "main :- print(other)."),
    ]);
    let output = project.pleach(&["check", "."]);
    output
        .exits(0)
        .mentions("argument 2 is `c`")
        .mentions("facts.pl")
        .mentions("in 5 files: 1 warning");
    project.pleach(&["check", ".", "--deny-warnings"]).exits(1);
    assert_eq!(
        project.pleach(&["check", ".", "--format", "sarif"]).json()["runs"][0]["results"][0]["ruleId"],
        "never-succeeds"
    );
    project.pleach(&["report", ".", "-o", "page.html"]).exits(0);
    project.pleach(&["report", ".", "-o", "load.pl"]).exits(2).complains("part of the program");
}

#[test]
fn a_comment_silences_a_line_or_a_clause() {
    let text = "q(a).\np :- q(b). % pleach: allow never-succeeds\n% pleach: allow never-succeeds\nr :-\n  true,\n  q(c).\ns :- q(d).";
    prolog("check", text, &[]).exits(0).mentions("1 warning, 2 silenced");
}

#[test]
fn a_baseline_hides_only_the_warnings_that_it_has() {
    let project = Project::new(&[("a.pl", "q(a).\np :- q(b).\n")]);
    let check = ["check", "a.pl", "--deny-warnings", "--baseline", "known.json"];
    project.pleach(&check).exits(2).complains("`--update-baseline` writes one");
    project.pleach(&[&check[..], &["--update-baseline"]].concat()).exits(0);
    project.pleach(&check).exits(0).mentions("0 warnings, 1 in the baseline");
    fs::write(project.path("a.pl"), "% moved\nq(a).\np :-  q(b).\nr :- q(c).\n").unwrap();
    project.pleach(&check).exits(1).mentions("1 warning, 1 in the baseline");
    project
        .pleach(&["check", "a.pl", "--baseline", "a.pl", "--update-baseline"])
        .exits(2)
        .complains("is no baseline");
}

#[test]
fn explain_says_what_a_variable_can_be() {
    let text = "colour(red). colour(green).\nshow :- colour(C),\n  print(C).";
    let ask = |value| prolog("explain", text, &["--at", "3", "--var", "C", "--value", value]);
    ask("red").exits(0).mentions("after this it is `green ; red`");
    ask("blue").exits(1).mentions("cannot be `blue`");
    ask("f(").exits(2).complains("--value");
    prolog("explain", text, &["--at", "2"]).exits(0).mentions("any  →  green ; red");
    prolog("explain", text, &["--at", "9"]).exits(2).complains("line 9");
}

#[test]
fn the_programs_that_are_traced_get_no_warning() {
    let folder = root().join("tests/programs/prolog");
    pleach(&["check", folder.to_str().unwrap(), "--deny-warnings"]).exits(0);
}

/// A row says in words what is right, in one of a few forms.
#[test]
#[ignore = "needs ../shared"]
fn every_known_case_gives_its_right_result() {
    let folder = public_data::shared("prolog");
    for row in public_data::rows_of(&folder.join("cases.tsv")) {
        let path = folder.join("cases").join(&row[0]);
        let path = path.to_str().unwrap();
        let lines = Vec::from_iter(
            warnings(&pleach(&["check", path, "--format", "json"])).into_iter().map(|it| it.0),
        );
        let code = pleach(&["solve", path, "--goal", "t", "--timeout", "2"]).code;
        assert!(code == 3 || (code == 0) == (row[1] == "succeeds"), "{}: exit {code}", row[0]);
        let right = row[2].split(':').next().unwrap();
        let numbers = |text: &str| {
            Vec::from_iter(text.split([' ', ',']).filter_map(|word| word.parse::<u64>().ok()))
        };
        if let Some((_, line)) = right.split_once("no warning on") {
            assert!(!lines.contains(&numbers(line)[0]), "{}", row[0]);
        } else if right.starts_with("no warning") {
            assert_eq!(lines, [0; 0], "{}", row[0]);
        } else {
            let (wanted, unwanted) = right.split_once("none of").unwrap_or((right, ""));
            let expand = |text: &str| match numbers(text)[..] {
                [first, last] if text.contains(" to ") => Vec::from_iter(first..=last),
                _ => numbers(text),
            };
            assert!(
                expand(wanted).iter().all(|line| lines.contains(line)),
                "{}: {lines:?}",
                row[0]
            );
            assert!(
                !expand(unwanted).iter().any(|line| lines.contains(line)),
                "{}: {lines:?}",
                row[0]
            );
        }
    }
}
