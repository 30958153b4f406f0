//! A body as a sequence of steps, and the Horn clause that is left once its equations are solved.

use std::ops::Range;

use indexmap::IndexSet;
use pleach_automata::{Pattern, deep};
use pleach_solver::{Atom, HornClause};
use rustc_hash::FxHashMap;

/// Equations can describe terms of exponential size. Past this much work they are left unsolved.
const MOST_WORK: usize = 20_000;

#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub(crate) action: Action,
    pub(crate) span: Range<usize>,
}

#[derive(Clone, Debug)]
pub(crate) enum Action {
    Call(Atom),
    /// A call of the relation that stands for a disjunction.
    Branch(Atom),
    Unify(Pattern, Pattern),
    /// `fail`, `throw` and the like, which are meant not to succeed.
    Stop,
}

/// The clause and whether it is exact, or `None` if the steps cannot succeed.
pub(crate) fn clause<'a>(
    head: Option<&Atom>,
    steps: impl IntoIterator<Item = &'a Step>,
) -> Option<(HornClause, bool)> {
    let (mut unifier, mut calls) = (
        Unifier {
            work: 0,
            is_exact: true,
            bindings: FxHashMap::default(),
            numbers: IndexSet::new(),
        },
        Vec::new(),
    );
    for step in steps {
        match &step.action {
            Action::Call(atom) | Action::Branch(atom) => calls.push(atom),
            Action::Unify(left, right) if unifier.unify(left, right) => {}
            Action::Unify(..) | Action::Stop => return None,
        }
    }
    let mut resolved = |atom: &'a Atom| Atom {
        relation: atom.relation,
        args: atom.args.iter().map(|arg| unifier.resolved(arg)).collect(),
    };
    let body = calls.into_iter().map(&mut resolved).collect();
    let head = head.map(|atom| Atom {
        relation: atom.relation,
        args: atom.args.iter().map(|arg| unifier.resolved(arg)).collect(),
    });
    Some((HornClause { head, body }, unifier.is_exact))
}

struct Unifier<'a> {
    bindings: FxHashMap<usize, &'a Pattern>,
    /// The variables that are left, numbered without gaps.
    numbers: IndexSet<usize>,
    work: usize,
    is_exact: bool,
}

impl<'a> Unifier<'a> {
    fn is_spent(&mut self) -> bool {
        self.work += 1;
        self.is_exact &= self.work <= MOST_WORK;
        self.work > MOST_WORK
    }

    fn root(&self, mut term: &'a Pattern) -> &'a Pattern {
        while let Pattern::Variable(variable) = term
            && let Some(bound) = self.bindings.get(variable)
        {
            term = bound;
        }
        term
    }

    fn unify(&mut self, left: &'a Pattern, right: &'a Pattern) -> bool {
        match (self.root(left), self.root(right)) {
            _ if self.is_spent() => true,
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
        match self.root(term) {
            _ if self.is_spent() => true,
            Pattern::Apply(_, args) => {
                args.iter().any(|arg| deep(|| self.may_occur(variable, arg)))
            }
            other => *other == Pattern::Variable(variable),
        }
    }

    fn resolved(&mut self, term: &Pattern) -> Pattern {
        term.substitute(&mut |variable| match self.bindings.get(&variable).copied() {
            Some(bound) if bound.subpatterns().all(|_| !self.is_spent()) => {
                deep(|| self.resolved(bound))
            }
            _ => Pattern::Variable(self.numbers.insert_full(variable).0),
        })
    }
}
