//! What the analysis says at a cursor, written `$` in each program.

use pleach_flow::Report;

use crate::open;

fn at<T>(program: &str, ask: impl FnOnce(&Report<'_>, usize) -> T) -> T {
    let analysis = open(&program.replace('$', ""));
    ask(&analysis.report(), program.find('$').unwrap())
}

fn hover(program: &str) -> String {
    at(program, |report, offset| {
        let hover = pleach_ide::hover(report, offset).unwrap();
        let callers = hover
            .by_caller
            .iter()
            .map(|(call, set)| format!("; {} gives {set}", report.analysis().text(*call)));
        hover.text.map_or("unreached".into(), |text| text.to_string())
            + &callers.collect::<String>()
    })
}

fn completions(program: &str) -> Vec<String> {
    at(program, |report, offset| {
        pleach_ide::completions(report, offset).into_iter().map(|it| it.name).collect()
    })
}

fn fixed(program: &str) -> String {
    let (mut insertions, mut text) = (
        at(program, |report, offset| {
            pleach_ide::fixes(report, offset..offset).remove(0).insertions
        }),
        program.replace('$', ""),
    );
    insertions.sort();
    insertions.iter().rev().for_each(|(offset, inserted)| text.insert_str(*offset, inserted));
    let analysis = open(&text);
    let report = pleach_ide::checked_report(&analysis).unwrap();
    assert_eq!(pleach_ide::diagnostics(&report), [], "{text}");
    text
}

#[test]
fn hover_shows_the_set_at_that_point() {
    let list = "L := input(list(a | b))";
    assert_eq!(hover(&format!("${list}")), "L: list(a | b)");
    assert_eq!(hover(&format!("{list} if L == [] then print $L end")), "L: []");
    assert_eq!(hover(&format!("{list} if L != [] then print he$ad(L) end")), "head(L): a | b");
    assert_eq!(hover(&format!("{list} if L $is list(any) then skip end")), "L is list(any): true");
    assert_eq!(
        hover(&format!("{list} match L case $H :: _ then skip case _ then skip end")),
        "H: a | b"
    );
    assert_eq!(hover(&format!("{list} if L == c then print $L end")), "unreached");
}

#[test]
fn hover_tells_callers_apart() {
    let calls = "print f(1) print f(a)";
    assert_eq!(
        hover(&format!("fn f(X) do return [$X] end {calls}")),
        "X: 1 | a; f(1) gives 1; f(a) gives a"
    );
    assert_eq!(
        hover(&format!("fn $f(X) do return box(X) end {calls}")),
        "fn f(X: 1 | a) -> box(1 | a)"
    );
}

#[test]
fn hover_works_beside_half_typed_code() {
    assert_eq!(
        hover("fn g(X) do if X == \nfn f(Y: 0..3) do\n  Z := Y +\n  return $Y\nend"),
        "Y: 0..3"
    );
}

#[test]
fn a_case_completes_to_what_can_still_arrive() {
    let cases = "print d match input(a | b | c(int))\ncase a then skip\ncase b if ? then skip\n";
    assert_eq!(completions(&format!("{cases}case $\nend")), ["b", "c"]);
    assert_eq!(completions("fn f(Long) do Low := 1 print Lo$ end Lost := 1"), ["Long", "Low"]);
}

#[test]
fn fixes_leave_a_clean_program() {
    assert_eq!(
        fixed("  $match input(a | f(a) | [])\n  case a then skip\n  end"),
        "  match input(a | f(a) | [])\n  case a then skip\n  case f(_) then skip\n  case [] then skip\n  end"
    );
    assert_eq!(
        fixed("$match input(int) case 0 then skip end"),
        "match input(int) case 0 then skip case _ then skip end"
    );
    assert_eq!(
        fixed("fn $f(N, L: list(a)) do while ? do N := s(N) end return N end print f(z, [])"),
        "fn f(N: z, L: list(a)) -> t1 do while ? do N := s(N) end return N end\n\ntype t1 = s(t1) | z print f(z, [])"
    );
}

#[test]
fn a_place_in_a_pattern_completes_to_what_can_stand_there() {
    let subject = "match input(list(tok(plus | minus, one | two)))";
    for (pattern, wanted) in [
        ("$ :: _", &["tok"][..]),
        ("_ :: $", &["cons", "nil"]),
        ("tok($) :: _", &["minus", "plus"]),
        ("tok($, _) :: _", &["minus", "plus"]),
        ("[_, tok(_, t$)]", &["two"]),
        ("[tok(plus$, _)]", &["plus"]),
    ] {
        assert_eq!(
            completions(&format!("{subject}\ncase {pattern} then skip\nend")),
            wanted,
            "{pattern}"
        );
    }
    let after_plus = "match input(tok(plus | minus))\ncase tok(plus) then skip\ncase tok($\nend";
    assert_eq!(completions(after_plus), ["minus"]);
    assert_eq!(completions("match p(a)\ncase p(a) th$\nend"), ["then"]);
    assert_eq!(completions("match p(a)\ncase p(\nend\nLong := 1\nprint p(Lo$)"), ["Long"]);
}

#[test]
fn declared_sets_grow_until_they_hold() {
    let sum = "fn $sum(N, Acc) do if N == 0 then return Acc end return sum(N - 1, Acc + N) end";
    assert!(
        fixed(&format!("{sum} print sum(3, 0)")).starts_with("fn sum(N: 0..3, Acc: 0..) -> 0.. do")
    );
    let reverse =
        "fn $rev(L, Acc) do if L == [] then return Acc end return rev(tail(L), head(L) :: Acc) end";
    let reverse = fixed(&format!("{reverse} print rev([a, b, c], [])"));
    assert!(reverse.contains("Acc: list(a | b | c)) -> list(a | b | c) do"), "{reverse}");
    let partial = "type n = (int) fn g(X) do return X end fn $f(X: n, Y) do return p(g(X), Y) end print f(1, a)";
    assert!(fixed(partial).contains("fn f(X: n, Y: a) -> p(int, a) do"));
}

#[test]
fn sets_that_cannot_hold_apart_are_not_offered() {
    let related = "fn $f(P, X) do if P == i then return X + 1 end return head(X) end print f(i, 1) print f(l, [a])";
    assert_eq!(at(related, |report, offset| pleach_ide::fixes(report, offset..offset)), []);
}

#[test]
fn a_variable_belongs_to_its_function() {
    let count = |program| {
        at(program, |report, offset| {
            pleach_ide::occurrences(
                report.analysis(),
                &pleach_ide::name_at(report.analysis(), offset).unwrap().meaning,
            )
            .len()
        })
    };
    assert_eq!(count("fn f($X) do return X end X := f(1)"), 2);
    assert_eq!(
        count("type t = $box(int) print box.1(box(1)) match 1 case box(_) then skip end"),
        4
    );
}
