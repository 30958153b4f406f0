//! A question about Horn clauses, and its answers.

use std::collections::{HashMap, HashSet};

use pleach_arithmetic::Formula;
use pleach_automata::{Exhausted, Pattern, Symbol};
use pleach_prover::{Invariant, Signature};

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
    /// Whether to go on looking for a model where lemmas or a saturated set could be given.
    pub needs_model: bool,
    /// The sorts of all symbols, or of none. Integers and measures need them.
    pub signature: Signature,
    /// What must hold of a clause's integer variables, beside its body, by the clause's position.
    /// It may have variables that no atom has.
    pub constraints: HashMap<usize, Formula>,
}

impl Problem {
    /// The constraint of the clause at this position.
    pub fn constraint(&self, clause: usize) -> &Formula {
        const NONE: &Formula = &Formula::TRUE;
        self.constraints.get(&clause).unwrap_or(NONE)
    }
}

/// What [`decide`](crate::decide) found. All evidence has been verified.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Verdict {
    /// A goal can be derived, so the clauses are unsatisfiable. The last step is the goal.
    /// An integer in a fact is a constant whose name is its decimal numeral.
    Derivable(Vec<ProofStep>),
    /// No goal holds in this model of the clauses. It holds whatever their constraints say, and
    /// need not tell integers apart.
    Satisfiable(Model),
    /// No goal can be derived, so the clauses are satisfiable too, but no regular model was found.
    Underivable(Vec<Lemma>),
    /// No goal holds in this model of the clauses, which speaks of integers and of measures of
    /// terms. Only a problem with a signature gets one.
    Invariant(Invariant),
    /// Like [`Verdict::Underivable`], where the lemmas need constraints.
    Descent(Vec<ConstrainedLemma>),
    /// No goal can be derived, as these clauses cover the problem's and are closed under resolution.
    Saturated(Vec<SelectedClause>),
    /// None of these was found: with the limit that was reached, unless the methods themselves gave out.
    Unknown(Option<Exhausted>),
}

impl Verdict {
    /// Whether a goal can be derived, if that was decided.
    pub fn is_derivable(&self) -> Option<bool> {
        match self {
            Self::Derivable(_) => Some(true),
            Self::Satisfiable(_)
            | Self::Underivable(_)
            | Self::Invariant(_)
            | Self::Descent(_)
            | Self::Saturated(_) => Some(false),
            Self::Unknown(_) => None,
        }
    }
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

/// A [`Lemma`] whose atoms never hold together with a constraint.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ConstrainedLemma {
    /// The atoms, and which of them is unfolded.
    pub lemma: Lemma,
    /// On the atoms' integer variables.
    pub constraint: Formula,
}

/// A member of a saturated set. Resolving a selected atom with the head of a member that has none
/// selected gives nothing new, so the latter members describe a model.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SelectedClause {
    /// It follows from the problem's clauses, if their constraints are left out.
    pub clause: HornClause,
    /// A position in the body. A goal has one.
    pub selected: Option<usize>,
}
