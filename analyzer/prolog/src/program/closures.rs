//! Follows the closures that a clause passes to predicates which call them with more arguments.

use pleach_prolog_source::{
    project::Clause,
    syntax::{Key, Term},
};
use rustc_hash::FxHashSet;

/// These call their first argument.
const CALLERS: &str = "call apply maplist foldl scanl include exclude partition convlist phrase call_dcg \
    mapargs mapsubterms foldsubterms predsort max_member min_member map_assoc";

/// The arguments that are called, each as a predicate and a position.
pub(super) struct Closures(FxHashSet<(Key, usize)>);

impl Closures {
    pub(super) fn new(clauses: &[&Clause]) -> Self {
        let callers = CALLERS.split_whitespace();
        let keys = callers.flat_map(|name| (2..=8).map(move |arity| Key::new(name, arity)));
        let mut closures = Self(keys.map(|key| (key, 0)).collect());
        loop {
            let known = closures.0.len();
            for clause in clauses {
                let passed = closures.passed(clause);
                let called = Vec::from_iter(passed.iter().filter_map(|it| it.closure.variable()));
                let parameters = parameters(clause).filter(|(_, it)| called.contains(it));
                closures.0.extend(parameters.map(|(argument, _)| argument));
            }
            if closures.0.len() == known {
                return closures;
            }
        }
    }

    pub(super) fn passed<'c>(&self, clause: &'c Clause) -> Vec<Passed<'c>> {
        let mut passed = Vec::new();
        clause.body.visit(&mut |goal| {
            let Some(key) = goal.key() else { return };
            for (position, arg) in goal.args.iter().enumerate() {
                let argument = (key.clone(), position);
                if self.0.contains(&argument) {
                    passed.push(Passed { goal, argument, closure: arg.unqualified().1 });
                }
            }
        });
        passed
    }
}

pub(super) struct Passed<'c> {
    pub(super) goal: &'c Term,
    pub(super) argument: (Key, usize),
    pub(super) closure: &'c Term,
}

/// The arguments of a head that are variables, apart from a module.
pub(super) fn parameters(clause: &Clause) -> impl Iterator<Item = ((Key, usize), usize)> {
    let args = clause.head.iter().flat_map(|(_, head)| &head.args).enumerate();
    args.filter_map(|(position, arg)| {
        let variable = arg.unqualified().1.variable()?;
        Some(((clause.key()?, position), variable))
    })
}
