//! `pleach solve` on TPTP.

use crate::{harness::Project, solve::solve};

#[test]
fn includes_may_select_and_form_cycles() {
    let project = Project::new(&[
        ("all.p", "include('sub/a.ax'). cnf(goal, axiom, ~p(a))."),
        ("some.p", "include('sub/a.ax', [other]). cnf(goal, axiom, ~p(a))."),
        ("sub/a.ax", "include('a.ax'). cnf(fact, axiom, p(a)). cnf(other, axiom, p(b))."),
        ("lost.p", "include('none.ax')."),
    ]);
    project.pleach(&["solve", "all.p"]).exits(0).mentions("% SZS status Unsatisfiable for all\n");
    project.pleach(&["solve", "some.p"]).exits(0).mentions("% SZS status Satisfiable for some\n");
    project.pleach(&["solve", "all.p", "--goal", "p(c)"]).exits(1).mentions("no\n");
    project.pleach(&["solve", "lost.p"]).exits(2).complains("lost.p:1:9: cannot find `none.ax`");
}

#[test]
fn unsupported_features_are_named() {
    for (text, feature) in
        [("cnf(c, axiom, p | q).", "non-Horn"), ("cnf(c, axiom, a = b).", "equality")]
    {
        solve("tptp", text, &[]).exits(3).mentions("status Inappropriate").complains(feature);
    }
}
