//! `pleach omega`, and `wsks` on S1S.

use std::fs;

use crate::{
    harness::{Output, Project, piped, pleach},
    public_data,
};

const OFTEN: &str = "examples/omega/often.hoa";

fn omega(files: &[(&str, &str)], arguments: &[&str]) -> Output {
    Project::new(files).pleach(&[&["omega"], arguments].concat())
}

fn hoa(header: &str, body: &str) -> String {
    format!("HOA: v1\nStart: 0\n{header}\n--BODY--\n{body}\n--END--\n")
}

#[test]
fn propositions_match_by_name_in_every_way_of_writing_labels() {
    let plain = hoa("AP: 2 \"a\" \"b\" Acceptance: 1 Inf(0)", "State: 0 [0&!1] 0 {0} [1] 0");
    let others = [
        hoa("AP: 2 \"b\" \"a\" Acceptance: 1 Inf(!0)", "State: 0 [1&!0] 0 [0] 0 {0}"),
        hoa(
            "Alias: @x !(!0 | 1) AP: 2 \"a\" \"b\" Acceptance: 1 Inf(0)",
            "State: 0 [@x] 0 {0} [1] 0",
        ),
        hoa("AP: 2 \"a\" \"b\" /* a /* b */ c */ Acceptance: 1 Inf(0)", "State: 0 7 0 {0} 0 0"),
        hoa(
            "Start: 1 AP: 2 \"a\" \"b\" Acceptance: 1 Inf(0)",
            "State: [0&!1] 0 {0} 0 1 State: [1] 1 0 1",
        ),
    ];
    for other in others {
        omega(&[("a.hoa", &plain), ("b.hoa", &other)], &["equivalent", "a.hoa", "b.hoa"])
            .prints("yes\n");
    }
}

#[test]
fn a_malformed_file_gets_its_line_and_cause() {
    let header = "States: 2 AP: 1 \"a\" Acceptance: 1 Inf(0)";
    let cases = [
        (hoa(header, "State: 0 [1] 0"), "5:11: expected a proposition below 1"),
        (hoa(header, "State: 0 [0] 2"), "5:14: expected a state below 2"),
        (hoa(header, "State: 0 [0] 0 {1}"), "5:17: expected an acceptance set below 1"),
        (hoa(header, "State: 0 [@a] 0"), "5:11: this alias is not defined"),
        (hoa(header, "State: 0 0"), "5:10: without labels a state needs 2^1 edges"),
        (hoa(header, "State: 0 State: 0"), "5:17: this state is described twice"),
        (hoa("AP: 0", ""), "4:1: the header has no `Acceptance:`"),
    ];
    for (text, message) in cases {
        omega(&[("a.hoa", &text)], &["empty", "a.hoa"]).exits(2).complains(message);
    }
    omega(&[("a.ba", "p\na,p->q\np->q\n")], &["empty", "a.ba"])
        .exits(2)
        .complains("3:1: expected an edge");
    let alternating = hoa(header, "State: 0 [0] 0&1");
    omega(&[("a.hoa", &alternating)], &["empty", "a.hoa"])
        .exits(3)
        .prints("unknown\n")
        .complains("alternation");
}

#[test]
fn named_letters_make_one_alphabet() {
    let files = [("all.ba", "a,p->p\nb,p->p\nc,p->p\n"), ("two.ba", "a,p->p\nb,p->p\np\n")];
    omega(&files, &["universal", "all.ba"]).prints("yes\n");
    omega(&files, &["included", "all.ba", "two.ba"]).exits(1).prints("no\nc; cycle{a}\n");
    omega(&files, &["member", "two.ba", "a; cycle{b; a}"]).prints("yes\n");
    omega(&files, &["member", "two.ba", "cycle{c}"])
        .exits(2)
        .complains("WORD:1:7: expected a letter");
}

#[test]
fn what_is_written_is_read_back_whatever_its_names() {
    let original = "0,p->q\nin,q->p\n<a b>,q->q\nt,p->p\n$x,p->p\nq\n";
    for format in ["hoa", "mona"] {
        let written = omega(&[("a.ba", original)], &["reduce", "a.ba", "--format", format]);
        let name = format!("b.{format}");
        omega(&[("a.ba", original), (&name, &written.stdout)], &["equivalent", "a.ba", &name])
            .prints("yes\n");
    }
    omega(&[("a.ba", original)], &["reduce", "a.ba", "--format", "svg"]).mentions("&lt;a b");
    pleach(&["omega", "reduce", OFTEN, "--format", "dot"]).mentions("doublecircle, label=\"q1*\"");
}

#[test]
fn an_exponential_step_ends_with_unknown() {
    let chain = (1..40).map(|it| format!("a,{it}->{0}\nb,{it}->{0}\n", it + 1));
    let text = format!("a,0->0\nb,0->0\na,0->1\n{}c,40->0\n40\n", String::from_iter(chain));
    omega(&[("a.ba", &text)], &["complement", "a.ba", "--memory", "20"])
        .exits(3)
        .complains("--memory");
    let formula = "s1s; var2 X; all1 t: t in X => t + 40 in X;";
    piped("wsks", formula, &["--memory", "20"]).exits(3).prints("unknown\n");
}

#[test]
fn sets_may_be_infinite() {
    let unbounded = "ex2 X: all1 t: ex1 u: t < u & u in X;";
    piped("wsks", format!("ws1s; {unbounded}"), &[]).prints("unsatisfiable\n");
    piped("wsks", format!("s1s; {unbounded}"), &[]).prints("valid\n");
    piped("wsks", "s1s; all2 X: (all1 t: t + 1 in X) => max X = 0;", &[]).prints("valid\n");
    let thirds =
        "s1s; var2 X; var1 p; p = min X & p = 1 & 2 notin X & 3 notin X & X + 3 = X \\ {1};";
    piped("wsks", thirds, &[]).mentions("X = {1, 4, 7, …}, with period 3 from 0\n  p = 1\n");
    piped("wsks", thirds, &["--format", "grammar"]).exits(2).complains("pleach omega reduce");
}

#[test]
#[ignore = "needs ../shared"]
fn public_inclusions_get_their_answers() {
    let folder = public_data::shared("data/omega");
    let mut answered = 0;
    for row in fs::read_to_string(folder.join("inclusion.tsv")).unwrap().lines().skip(1) {
        let cells = Vec::from_iter(row.split('\t'));
        let [left, right] = [0, 1].map(|it| folder.join(cells[it]).display().to_string());
        let output = pleach(&["omega", "included", &left, &right]);
        if !output.stderr.contains("alternation") {
            output.exits(i32::from(cells[2] != "true"));
            answered += 1;
        }
    }
    assert_eq!(answered, 60);
}
