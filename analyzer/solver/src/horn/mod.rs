//! General Horn clauses: relations of any arity, and any terms in heads and bodies.
//!
//! A [`Solver`] finds a regular model. It is the least one for the class H1, and a larger one
//! otherwise. [`decide`] settles whether a goal can be derived, with evidence either way.

mod builder;
mod check;
mod constraints;
mod decide;
mod finite;
mod jobs;
mod method;
mod model;
mod precision;
mod problem;
mod satisfy;
mod solver;
mod task;
#[cfg(test)]
mod tests;

use pleach_automata::{Pattern, Symbol};

pub use self::{
    builder::{Constructor, ProblemBuilder, Relation},
    decide::decide,
    method::{Attempt, Method},
    model::Model,
    precision::Precision,
    problem::{ConstrainedLemma, Lemma, Problem, ProofStep, SelectedClause, Verdict},
    solver::Solver,
};

/// `relation(args…)`. Relations take their names and arities from the store's alphabet.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Atom {
    /// What is asserted.
    pub relation: Symbol,
    /// What it is asserted of.
    pub args: Vec<Pattern>,
}

impl Atom {
    /// The atom as a term whose root is the relation.
    pub fn to_pattern(&self) -> Pattern {
        Pattern::Apply(self.relation, self.args.clone())
    }

    pub(crate) fn variables(&self) -> Vec<usize> {
        self.args.iter().flat_map(Pattern::variables).collect()
    }

    /// The arguments and all terms within them.
    pub(crate) fn terms(&self) -> impl Iterator<Item = &Pattern> {
        self.args.iter().flat_map(Pattern::subpatterns)
    }

    pub(crate) fn substitute(&self, replacement: &mut impl FnMut(usize) -> Pattern) -> Self {
        let args = self.args.iter().map(|arg| arg.substitute(replacement)).collect();
        Self { relation: self.relation, args }
    }
}

/// `head ⇐ body`, for all values of its variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct HornClause {
    /// A clause without a head is a goal.
    pub head: Option<Atom>,
    /// What must all hold.
    pub body: Vec<Atom>,
}

impl HornClause {
    /// Whether the clause is in Nielson, Nielson and Seidl's class H1: no variable occurs twice in
    /// the head, and two that the body connects are arguments of one and the same term there.
    pub fn is_h1(&self) -> bool {
        let Some(head) = &self.head else { return true };
        let head = head.to_pattern();
        let components = self.components();
        let mut is_seen = vec![false; components.len()];
        // For each component, the term of the head that has its variables as arguments.
        let mut parents = vec![None; components.len()];
        for (position, term) in head.subpatterns().enumerate() {
            let Pattern::Apply(_, args) = term else { continue };
            for arg in args {
                let Pattern::Variable(variable) = *arg else { continue };
                let parent = *parents[components[variable]].get_or_insert(position);
                if is_seen[variable] || parent != position {
                    return false;
                }
                is_seen[variable] = true;
            }
        }
        true
    }

    pub(crate) fn mentions_sets(&self) -> bool {
        self.terms().any(|term| matches!(term, Pattern::Member(_)))
    }

    pub(crate) fn terms(&self) -> impl Iterator<Item = &Pattern> {
        self.atoms().flat_map(Atom::terms)
    }

    pub(crate) fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.head.iter().chain(&self.body)
    }

    pub(crate) fn variable_count(&self) -> usize {
        self.atoms().flat_map(Atom::variables).max().map_or(0, |last| last + 1)
    }

    /// For each variable, a representative of those that the body connects it with.
    pub(crate) fn components(&self) -> Vec<usize> {
        let mut links = Vec::new();
        for atom in &self.body {
            for pair in atom.variables().windows(2) {
                links.push((pair[0], pair[1]));
            }
        }
        crate::classes::representatives(self.variable_count(), links)
    }
}
