//! `pleach transducer` on top-down transducers.

use crate::harness::{Output, Project, pleach};

fn equivalent(first: &str, second: &str) -> Output {
    Project::new(&[("a.tmb", first), ("b.tmb", second)]).pleach(&[
        "transducer",
        "equivalent",
        "a.tmb",
        "b.tmb",
    ])
}

/// It reads `s` so many times, and makes each output of so many of the next.
fn tower(height: usize, copies: usize, bottom: &str) -> String {
    let rules = (0..height)
        .map(|it| format!("q{it}(s(x)) -> {}\n", format!("q{}(x) ", it + 1).repeat(copies)));
    format!("TopDownString T\n{}q{height}(z) -> \"{bottom}\"\n", String::from_iter(rules))
}

#[test]
fn outputs_of_2_to_the_60_letters_are_compared() {
    let doubling = tower(60, 2, "ab").replace("T\n", "T\nStart q0(x) \"a\"\n");
    let shifted = tower(60, 2, "ba").replace("T\n", "T\nStart \"a\" q0(x)\n");
    equivalent(&doubling, &shifted).prints("yes\n");
    equivalent(&doubling, &tower(60, 2, "ab")).exits(1).mentions("(2305843009213693953 letters)");
}

#[test]
fn copying_on_inputs_of_any_size_is_proved_by_induction() {
    let once = "TopDownString T\nq(s(x)) -> q(x) \"b\" q(x)\nq(z) -> \"a\"";
    let twice = "TopDownString T\np(s(x)) -> p(x) \"b\" r(x)\nr(s(x)) -> r(x) \"b\" p(x)\np(z) -> \"a\"\nr(z) -> \"a\"";
    equivalent(once, twice).prints("yes\n");
    equivalent(once, &twice.replace("r(x) \"b\" p", "r(x) \"c\" p"))
        .exits(1)
        .mentions("s(s(z))\n-> \"abababa\"");
}

#[test]
fn children_may_be_read_in_another_order() {
    let size = |order: &str| format!("TopDownString T\nq(f(x, y)) -> {order}\nq(a) -> \"ab\"");
    equivalent(&size("q(x) \"ab\" q(y)"), &size("\"ab\" q(y) q(x)")).prints("yes\n");
    let [left, right] = ["q(x) q(y)", "q(y) q(x)"].map(|it| size(it) + "\nq(b) -> \"b\"");
    equivalent(&left, &right).exits(1);
}

#[test]
fn a_missing_rule_is_a_difference() {
    equivalent("TopDown T\nq(a) -> a\nq(b) -> a", "TopDown T\nq(a) -> a")
        .prints("no\nb\n-> a in a.tmb\n-> nothing in b.tmb\n");
}

#[test]
fn types_are_checked() {
    let symmetric = "examples/rewrite/copy.tmb#Symmetric";
    pleach(&["transducer", "typecheck", "examples/rewrite/mirror.tmb", symmetric, symmetric])
        .prints("yes\n");
    let project = Project::new(&[(
        "t.tmb",
        "TopDown T\nq(s(x)) -> f(q(x), q(x))\nq(z) -> z\nSet In\nz s(z)\nSet Out\nz",
    )]);
    project
        .pleach(&["transducer", "typecheck", "t.tmb", "t.tmb#In", "t.tmb#Out"])
        .prints("no\ns(z)\n-> f(z, z)\n");
}

#[test]
fn a_slip_gets_its_place() {
    let good = "TopDown T\nq(a) -> a";
    equivalent("TopDown T\nq(a) -> a\nq(a) -> b", good)
        .exits(2)
        .complains("3:3: this state has a rule");
    equivalent("TopDown T\nq(g(x)) -> x", good)
        .exits(2)
        .complains("2:12: a variable needs a state");
    equivalent("TopDown T\nq(g(x)) -> p(x)", good)
        .exits(2)
        .complains("2:12: `p` is applied to a variable");
    equivalent("TopDownString T\nq(a) -> \"a\"", good).exits(2).complains("the other strings");
}
