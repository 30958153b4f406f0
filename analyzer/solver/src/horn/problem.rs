//! A question about Horn clauses, and its answers.

use std::collections::{HashMap, HashSet};

use pleach_automata::{Exhausted, Pattern, Symbol};

use super::{Atom, HornClause, Model};

/// Clauses with goals among them. A [`ProblemBuilder`](crate::ProblemBuilder) writes one.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Problem {
    /// The clauses.
    pub clauses: Vec<HornClause>,
    /// The positions of clauses that only bound the truth from above. No proof uses them.
    pub approximate: HashSet<usize>,
    /// For a sorted problem: a term for each argument of each symbol and relation, for when any
    /// term of the right sort will do. A variable in it stands for the default of its own place,
    /// so that large defaults can share their parts.
    pub defaults: HashMap<(Symbol, usize), Pattern>,
    /// Whether to go on looking for a model where [`Verdict::Underivable`] could be given.
    pub needs_model: bool,
}

/// What [`decide`](crate::decide) found. Either kind of evidence has been verified.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Verdict {
    /// A goal can be derived, so the clauses are unsatisfiable. The last step is the goal.
    Derivable(Vec<ProofStep>),
    /// No goal holds in this model of the clauses.
    Satisfiable(Model),
    /// No goal can be derived, so the clauses are satisfiable too, but no regular model was found.
    Underivable(Vec<Lemma>),
    /// None of these was found: with the limit that was reached, unless the methods themselves gave out.
    Unknown(Option<Exhausted>),
}

/// A ground instance of a clause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProofStep {
    /// The clause's position in the problem.
    pub clause: usize,
    /// Its head, or `None` for a goal.
    pub fact: Option<Atom>,
    /// For each atom of its body, the earlier step that has that fact.
    pub premises: Vec<usize>,
}

/// A conjunction that never holds, as part of a set of them: whichever clause gives the selected
/// atom, what is left includes an instance of one in the set. So a smallest derivation of any of
/// them would hold a smaller one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lemma {
    /// The conjunction.
    pub atoms: Vec<Atom>,
    /// The position of the atom that is unfolded.
    pub selected: usize,
}
