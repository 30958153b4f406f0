//! A body as a sequence of steps, and the Horn clause that is left once its equations are solved.

use indexmap::IndexSet;
use pleach_automata::{Budget, Pattern, deep};
use pleach_solver::{Atom, HornClause};
use rustc_hash::FxHashMap;

/// Equations can describe terms of exponential size. Past so many steps they are left unsolved.
const MOST_STEPS: u64 = 20_000;

#[derive(Clone, Debug)]
pub(crate) enum Step {
    Call(Atom),
    Unify(Pattern, Pattern),
    /// `fail`, `throw` and the like, which are meant not to succeed.
    Stop,
}

/// The clause and whether it is exact, or `None` if the steps cannot succeed.
pub(crate) fn clause<'a>(
    head: Option<&Atom>,
    steps: impl IntoIterator<Item = &'a Step>,
) -> Option<(HornClause, bool)> {
    let mut unifier = Unifier {
        bindings: FxHashMap::default(),
        numbers: IndexSet::new(),
        budget: Budget::steps(MOST_STEPS),
        is_exact: true,
    };
    let mut calls = Vec::new();
    for step in steps {
        match step {
            Step::Call(atom) => calls.push(atom),
            Step::Unify(left, right) => {
                if !unifier.unify(left, right) {
                    return None;
                }
            }
            Step::Stop => return None,
        }
    }
    let body = calls.into_iter().map(|atom| unifier.resolved_atom(atom)).collect();
    let head = head.map(|atom| unifier.resolved_atom(atom));
    Some((HornClause { head, body }, unifier.is_exact))
}

struct Unifier<'a> {
    bindings: FxHashMap<usize, &'a Pattern>,
    /// The variables that are left, numbered without gaps.
    numbers: IndexSet<usize>,
    budget: Budget,
    is_exact: bool,
}

impl<'a> Unifier<'a> {
    /// Takes one step, and says whether there was one left. If not, the clause is inexact.
    fn spend(&mut self) -> bool {
        if self.budget.spend(1).is_err() {
            self.is_exact = false;
            return false;
        }
        true
    }

    fn root(&self, mut term: &'a Pattern) -> &'a Pattern {
        while let Pattern::Variable(variable) = term
            && let Some(bound) = self.bindings.get(variable)
        {
            term = bound;
        }
        term
    }

    /// Whether the terms may be equal.
    fn unify(&mut self, left: &'a Pattern, right: &'a Pattern) -> bool {
        if !self.spend() {
            return true;
        }
        match (self.root(left), self.root(right)) {
            (Pattern::Variable(a), Pattern::Variable(b)) if a == b => true,
            (&Pattern::Variable(variable), term) | (term, &Pattern::Variable(variable)) => {
                // Prolog would build a cyclic term, so the equation is dropped rather than refuted.
                if self.may_occur(variable, term) {
                    self.is_exact = false;
                } else {
                    self.bindings.insert(variable, term);
                }
                true
            }
            (Pattern::Apply(f, left), Pattern::Apply(g, right)) => {
                f == g && left.iter().zip(right).all(|(a, b)| deep(|| self.unify(a, b)))
            }
            // Each set here is one integer.
            (left, right) => left == right,
        }
    }

    fn may_occur(&mut self, variable: usize, term: &'a Pattern) -> bool {
        if !self.spend() {
            return true;
        }
        match self.root(term) {
            Pattern::Apply(_, args) => {
                args.iter().any(|arg| deep(|| self.may_occur(variable, arg)))
            }
            other => *other == Pattern::Variable(variable),
        }
    }

    fn resolved_atom(&mut self, atom: &Atom) -> Atom {
        let args = atom.args.iter().map(|arg| self.resolved(arg)).collect();
        Atom { relation: atom.relation, args }
    }

    fn resolved(&mut self, term: &Pattern) -> Pattern {
        term.substitute(&mut |variable| match self.bindings.get(&variable).copied() {
            Some(bound) if bound.subpatterns().all(|_| self.spend()) => {
                deep(|| self.resolved(bound))
            }
            _ => Pattern::Variable(self.numbers.insert_full(variable).0),
        })
    }
}
