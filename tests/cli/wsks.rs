//! `pleach wsks`, and formulas where automata are expected.

use crate::{
    harness::{Output, Project, piped, pleach},
    public_data,
};

fn wsks(text: &str) -> Output {
    piped("wsks", text, &[])
}

#[track_caller]
fn all_are(verdict: &str, formulas: &[&str]) {
    for formula in formulas {
        assert_eq!(wsks(formula).exits(0).stdout.lines().next(), Some(verdict), "{formula}");
    }
}

#[test]
fn examples_are_least() {
    wsks("var0 b; var1 x; var2 X; b & x > 1 & {x - 1, x} sub X;").prints(
        "satisfiable\n\nA least example:\n  b = true\n  x = 2\n  X = {1, 2}\n\n\
         A least counterexample:\n  b = false\n  x = 0\n  X = {}\n",
    );
    wsks("ws2s; var1 x; root.1 < x & x = x^.0;").mentions("example:\n  x = root.1.0\n");
    wsks("terms f:3, a:0; var1 x; x = root.2 & x in f;")
        .mentions("  f(a, a, f(a, a, a))\n  x = root.2\n");
}

#[test]
fn terms_have_their_values() {
    all_are(
        "valid",
        &[
            "const c = 2 * 3 - 1; c / 2 = 2 & pconst(c) = {0, 2};",
            "{0, 3} - 1 = {0, 2} & {1,...,3} + 1 = {2, 3, 4} & empty({3,...,1});",
            "min {} = 0 & max {2, 5} = 5 & min {2, 5} = 2;",
            "2 + 3 % 4 = 1 & 0 - 1 % 4 = 3 & 4 + 1 % 4 = 1 & 5 - 1 % 4 = 0;",
            "ws2s; root^ = root & root.01 = root.0.1 & {root, root.0, root.1.1}^ = {root, root.1};",
            "let0 a = false, b = true in ~a & b;",
            "var1 x, y; let1 x = y, y = x in x <= y | y < x;",
        ],
    );
    all_are(
        "unsatisfiable",
        &["let0 a = false in a;", "all2 X: 0 in X;", "ex2 X: all1 x: x in X;"],
    );
}

#[test]
fn restrictions_leave_a_formula_undefined() {
    all_are(
        "valid",
        &[
            "var1 x where x > 2; x > 1;",
            "var1 x; assert x > 2; x > 1;",
            "var1 x; defaultwhere1(p) = p < 3; x < 3;",
            "var1 $; lastpos $; var1 x; x <= $ & ex1 y: y > $;",
            "m2l-str; ex2 X: all1 x: x in X;",
            "ex1 x where false: true;",
            "pred p(var1 a where a > 2) = a = a; ~p(1);",
        ],
    );
    wsks("~ex1 x where false: x = x;")
        .mentions("unsatisfiable\n\nThere is no counterexample either");
}

#[test]
fn bad_input_is_refused_at_its_place() {
    for (text, code, complaint) in [
        ("", 2, "-:1:1: expected a formula"),
        ("var1 x;\nx in y;", 2, "-:2:6: `y` is not declared"),
        ("var1 x; x sub x;", 2, "-:1:9: expected a set, but this is a position"),
        ("var0 a; a = a;", 2, "`<=>`"),
        ("var1 x, x;", 2, "-:1:9: `x` is already declared"),
        ("pred p(var1 x) = p(x);", 2, "`p` is not declared"),
        ("pred p(var1 x) = true; p;", 2, "`p` takes 1 argument, not 0"),
        ("root = root;", 2, "needs the header `ws2s`"),
        ("ws2s; root.2 = root;", 2, "expected `0` or `1`"),
        ("1 - 2 = 0;", 2, "below 0"),
        ("true /* open", 2, "-:1:6: this comment is never closed"),
        ("true; ws1s;", 2, "must come first"),
        ("terms 0:0; root in 0;", 2, "goes in quotes"),
        ("terms \"a b\":0; true;", 2, "-:1:7: a symbol needs a name"),
        ("terms f:2, a:0; root.01 in a;", 2, "one step after each `.`"),
        ("ws2s; guide a->(a,a);", 3, "-:1:7: a guide (`guide`) is not supported"),
        ("ws2s; universe u, v;", 3, "a universe"),
        ("ws2s; type T = a;", 3, "a recursive type"),
        ("99999999999999999999 = 0;", 3, "too large"),
    ] {
        wsks(text).exits(code).complains(complaint);
    }
}

#[test]
fn included_files_are_found_beside_their_includer() {
    let project = Project::new(&[
        ("main.mona", "include \"lib/next.mona\";\nnext(1, 2);"),
        ("lib/next.mona", "include \"one.mona\";\npred next(var1 x, y) = y = x + one;"),
        ("lib/one.mona", "const one = 1;"),
        ("wrong.mona", "include \"lib/wrong.mona\";"),
        ("lib/wrong.mona", "true;\n  oops;"),
        ("loop.mona", "include \"./loop.mona\";"),
    ]);
    project.pleach(&["wsks", "main.mona"]).prints("valid\n");
    project.pleach(&["wsks", "wrong.mona"]).exits(2).complains("lib/wrong.mona:2:3: `oops`");
    project.pleach(&["wsks", "loop.mona"]).exits(2).complains("includes itself");
}

#[test]
fn a_budget_names_the_subformula_that_grew() {
    let text = "var2 X, Y;\n0 in X &\n  all1 x: x in X => x + 40 in Y;";
    for (option, value, cause) in
        [("--memory", "20", "memory limit was reached"), ("--timeout", "0.5", "time ran out")]
    {
        let complaint = format!("-:3:3: the {cause} on `all1 x: x in X => x + 40 in Y`");
        piped("wsks", text, &[option, value]).exits(3).prints("unknown\n").complains(&complaint);
    }
}

#[test]
fn quantifiers_stay_as_written_where_that_is_cheaper() {
    let text = "
        pred most(var0 x, y, z) = x & y | x & z | y & z;
        pred plus(var2 p, q, r) = ex2 c: 0 notin c & all1 t:
          (t + 1 in c <=> most(t in p, t in q, t in c))
          & (t in r <=> (t in p <=> (t in q <=> t in c)));
        pred times53(var2 x, y) = ex2 a, b: plus(x, x + 2, a) & plus(a, x + 4, b) & plus(b, x + 5, y);
        pred times57(var2 x, y) = ex2 a, b: plus(x, x + 3, a) & plus(a, x + 4, b) & plus(b, x + 5, y);
        ex2 a, b, c, d: times53(a, c) & times57(b, d) & plus(c, d, N);";
    piped("wsks", format!("var2 N; {text}"), &["--memory", "400"]).mentions("N = {0}");
}

#[test]
fn two_steps_in_a_term_need_two_dots() {
    piped("wsks", "terms a:0, f:2; root.10 in a;", &[]).exits(2).complains("`x.0.1`");
    piped("wsks", "terms a:0, f:3; root.02 in a;", &[]).exits(2).complains("`x.0.1`");
    let eleventh = piped("wsks", "terms a:0, f:11; root.10 in a;", &[]);
    assert_eq!(eleventh.stdout.lines().next(), Some("satisfiable"));
}

#[test]
fn formulas_serve_as_automata() {
    let project = Project::new(&[
        ("ab.mona", "terms a:1, b:1, c:0; all1 x: x in a => ex1 y: x < y & y in b;"),
        ("ab.grammar", "S = c | B; B = b(S) | a(B)"),
        (
            "drop.tmb",
            "Ops a:1 b:1 c:0 Vars x TRS R b(b(x)) -> b(x) b(a(x)) -> a(x) Set S b(a(b(b(c))))",
        ),
        ("slip.mona", "terms a:2, \"b|c\":0; true;"),
        ("slow.mona", "var2 X, Y; X = Y + 40;"),
        ("extra.mona", "terms a:1, b:1, c:0, d:2; true;"),
        ("partial.mona", "terms a:1, c:0; true;"),
        ("bare.mona", "terms a:1, b:1, c:0; ex1 x: x in a & x.0 in c;"),
    ]);
    project.pleach(&["automata", "equivalent", "ab.mona", "ab.grammar"]).prints("yes\n");
    for (args, file) in [
        (&["wsks", "ab.mona", "--format", "timbuk"][..], "ab.tmb"),
        (&["automata", "convert", "ab.tmb", "--format", "mona"], "back.mona"),
    ] {
        std::fs::write(project.path(file), &project.pleach(args).exits(0).stdout).unwrap();
        project.pleach(&["automata", "equivalent", file, "ab.grammar"]).prints("yes\n");
    }
    project
        .pleach(&["rewrite", "drop.tmb", "--target", "bare.mona", "--target", "ab.tmb"])
        .mentions("bare.mona: unreachable\nab.tmb: reachable\n");
    for (target, complaint) in [("extra.mona", "has `d:2`"), ("partial.mona", "lacks `b:1`")] {
        project.pleach(&["rewrite", "drop.tmb", "--target", target]).exits(2).complains(complaint);
    }
    project
        .pleach(&["rewrite", "drop.tmb", "--target", "slow.mona", "--timeout", "0.1"])
        .exits(3)
        .mentions("slow.mona: unknown\n");
    project
        .pleach(&["wsks", "slip.mona", "--format", "grammar"])
        .exits(2)
        .complains("cannot spell the symbol `b|c`");
    project
        .pleach(&["automata", "empty", "slow.mona", "--timeout", "0.1"])
        .exits(3)
        .prints("unknown\n");
    project.pleach(&["check", "ab.mona"]).exits(2).complains("a .mona file is for `pleach wsks`");
}

#[test]
#[ignore = "needs ../shared"]
fn public_formulas_get_their_verdicts() {
    let rows = public_data::rows("mona/expected.tsv");
    assert!(!rows.is_empty());
    for row in rows {
        assert_ne!(row[2], "unknown");
        let path = public_data::path("mona").join(&row[0]);
        let output = pleach(&["wsks", path.to_str().unwrap(), "--timeout", "600"]);
        assert_eq!(output.exits(0).stdout.lines().next(), Some(&*row[2]), "{}", row[0]);
    }
}

/// Wraps a formula in one level after another, from the innermost. A level has a number and a set.
fn nested(depth: usize, innermost: &str, level: impl Fn(usize, char, String) -> String) -> String {
    let set = |number: usize| ['A', 'B', 'C', 'D', 'E'][(2 * number + number / 5) % 5];
    (0..depth).rev().fold(innermost.into(), |inner, number| level(number, set(number), inner))
}

/// Memory is counted and not measured, so this bounds the work on every machine alike.
#[track_caller]
fn is_cheaply_satisfiable(text: &str) {
    let output = piped("wsks", text, &["--memory", "200", "--timeout", "600"]);
    assert_eq!(output.exits(0).stdout.lines().next(), Some("satisfiable"), "{text}");
}

#[test]
fn nested_quantifiers_cost_little() {
    let later = |n: usize, set| format!("x{n} < x{m} & x{m} in {set}", m = n + 1);
    let existential = nested(24, "true", |n, set, inner| {
        format!("(ex1 x{}: {} & {inner})", n + 1, later(n, set))
    });
    let universal = nested(24, "false", |n, set, inner| {
        format!("(all1 x{}: {} => {inner})", n + 1, later(n, set))
    });
    let bounds: Vec<_> = (0..24).map(|n| format!("y{n} < last")).collect();
    let star = nested(24, &format!("ex1 last: {}", bounds.join(" & ")), |n, set, inner| {
        format!("(ex1 y{n}: y{n} in {set} & {inner})")
    });
    for formula in [existential, universal, star] {
        is_cheaply_satisfiable(&format!("var2 A, B, C, D, E; ex1 x0: x0 = 0 & {formula};"));
    }
}

#[test]
fn quantifiers_that_are_nested_through_predicates_cost_little() {
    let predicates = nested(24, "pred p24(var1 x) = true;", |n, set, inner| {
        format!("{inner} pred p{n}(var1 x) = ex1 y: x < y & y in {set} & p{}(y);", n + 1)
    });
    is_cheaply_satisfiable(&format!("var2 A, B, C, D, E; {predicates} p0(0);"));
}

#[test]
fn shared_formulas_are_not_walked_as_trees() {
    for (keyword, connective) in [("pred", '&'), ("macro", '|')] {
        let head = |n: usize| format!("{keyword} p{n}(var1 x, y, var2 X)");
        let definitions = nested(60, &format!("{} = x in X & y in X;", head(60)), |n, _, inner| {
            format!("{inner} {} = p{m}(x, y, X) {connective} p{m}(y, x, X);", head(n), m = n + 1)
        });
        is_cheaply_satisfiable(&format!("{definitions} var2 X; ex1 x, y: p0(x, y, X);"));
    }
}

#[test]
fn reading_keeps_to_the_limits() {
    let text = "var1 x, y; x + 1000000000 % y = 0;";
    for (option, value, cause) in [("--memory", "1", "memory"), ("--timeout", "0.01", "time")] {
        piped("wsks", text, &[option, value]).exits(3).prints("unknown\n").complains(cause);
    }
}

#[test]
fn a_file_without_a_formula_gets_a_note() {
    wsks("var1 x; pred p(var1 y) = x < y;").exits(0).complains("nothing was checked");
    wsks("ws1s; # true;").exits(2).complains("nothing was checked");
}

#[test]
fn the_output_can_be_that_of_mona() {
    let quiet = |text| piped("wsks", text, &["--mona", "-q"]);
    quiet("true;").prints("Formula is valid\nA satisfying example of least length (0) is:\n\n");
    quiet("var2 X; X ~= X;").prints(
        "Formula is unsatisfiable\n\nA counter-example of least length (0) is:\n\
         X               X \n\nX = {}\n",
    );
    quiet("var0 b; var1 x; var2 X; b & x > 1 & {x - 1, x} sub X;").mentions(
        "\nA satisfying example of least length (3) is:\nb               1 XXX\n\
         x               X 001\nX               X X11\n\nb = true\nx = 2\nX = {1,2}\n",
    );
    quiet("ws2s; var1 x; x = root.0;")
        .mentions("A satisfying example is:\nBooleans:\nX\nUniverse <univ>:\n(0,(1,(),()),())\n");
    piped("wsks", "false;", &["--mona"])
        .mentions("ANALYSIS\nFormula is unsatisfiable\n")
        .mentions("\n\nTotal time: 00:");
    quiet("terms a:0; true;").exits(2).complains("MONA has no `terms` header");
}
