//! `pleach solve` on SMT-LIB.

use crate::solve::solve;

#[test]
fn unsupported_features_are_named() {
    solve("smtlib", "(declare-fun p (Int) Bool) (assert (p (+ 1 2)))", &[])
        .exits(3)
        .prints("unknown\n")
        .complains("not supported");
}
