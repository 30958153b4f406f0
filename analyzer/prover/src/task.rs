//! A problem as the searches take it, and the evidence that they give back.
//!
//! An atom is a [`Pattern`] whose root is a relation.

use std::collections::HashMap;

use pleach_arithmetic::{Formula, Integer};
use pleach_automata::{Pattern, Symbol};

use crate::signature::Signature;

/// Clauses with goals among them. If there is a signature, they are well sorted and mention no set.
/// If there is none, every constraint is true.
#[derive(Clone, Debug)]
pub struct Task {
    /// Evidence names a clause by its position here.
    pub clauses: Vec<Clause>,
    /// Empty for a problem without sorts.
    pub signature: Signature,
    /// A term for an argument position, for when any term of the right sort will do. A variable in
    /// it stands for the default of its own position.
    pub defaults: HashMap<(Symbol, usize), Pattern>,
    /// The term for when any will do, and there is neither a default nor a signature.
    pub constant: Pattern,
}

impl Task {
    /// Whether some clause has a constraint that is not simply true.
    pub fn has_constraints(&self) -> bool {
        self.clauses.iter().any(|clause| !clause.constraint.is_true())
    }
}

/// `head ⇐ body ∧ constraint`, for all values of its variables.
#[derive(Clone, Debug)]
pub struct Clause {
    /// A clause without a head is a goal.
    pub head: Option<Pattern>,
    /// What must all hold.
    pub body: Vec<Pattern>,
    /// On the integer variables. It may have variables that no atom has.
    pub constraint: Formula,
    /// Whether a proof may use it. Evidence that there is no proof must cover every clause.
    pub is_exact: bool,
}

impl Clause {
    /// The head, and then the body.
    pub fn atoms(&self) -> impl Iterator<Item = &Pattern> {
        self.head.iter().chain(&self.body)
    }

    /// One more than the highest variable.
    pub fn variable_count(&self) -> usize {
        let variables =
            self.atoms().flat_map(Pattern::variables).chain(self.constraint.variables());
        variables.max().map_or(0, |last| last + 1)
    }
}

/// The relation and the arguments of an atom.
pub(crate) fn parts(atom: &Pattern) -> (Symbol, &[Pattern]) {
    match atom {
        Pattern::Apply(relation, args) => (*relation, args),
        Pattern::Variable(_) | Pattern::Member(_) => unreachable!("an atom has a relation"),
    }
}

/// A ground derivation of a goal.
#[derive(Clone, Debug, Default)]
pub struct Proof {
    /// Each comes after its premises, and the last is a goal.
    pub steps: Vec<ProofStep>,
    /// In a fact, `Pattern::Variable(n)` stands for the integer at position `n` here.
    pub numbers: Vec<Integer>,
}

/// A ground instance of a clause.
#[derive(Clone, Debug)]
pub struct ProofStep {
    /// The position of the clause.
    pub clause: usize,
    /// Its head, or `None` for a goal.
    pub fact: Option<Pattern>,
    /// For each atom of its body, the earlier step that has that fact.
    pub premises: Vec<usize>,
}

/// A conjunction that never holds, as part of a cyclic proof: whichever clause gives the selected
/// atom, what is left includes an instance of some lemma.
#[derive(Clone, Debug)]
pub struct Lemma {
    /// The atoms of the conjunction.
    pub atoms: Vec<Pattern>,
    /// The rest of it. Each of its variables occurs in some atom.
    pub constraint: Formula,
    /// The position of the atom that is unfolded.
    pub selected: usize,
}
