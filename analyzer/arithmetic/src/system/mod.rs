//! Horn clauses over integers alone.

mod analysis;
mod localisation;
mod pdr;
mod portfolio;

pub use self::{analysis::weaken, localisation::Localisation, pdr::Answer, portfolio::Portfolio};
use crate::{Formula, Linear, Variable};

/// Rules, with goals among them. An interpretation of it is a formula for each relation, whose
/// variables are the positions of the relation's arguments.
#[derive(Clone, Debug, Default)]
pub struct System {
    /// A [`Call`] names one by its position.
    pub relations: Vec<Relation>,
    /// A [`Step`] names one by its position.
    pub rules: Vec<Rule>,
}

/// A relation on integers.
#[derive(Clone, Debug)]
pub struct Relation {
    /// The number of its arguments.
    pub arity: usize,
    /// The positions of the arguments that take only a few values, and so are worth a case each.
    pub classes: Vec<usize>,
}

/// `head ⇐ body ∧ constraint`. No variable is an argument twice in one rule.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rule {
    /// A rule without a head is a goal.
    pub head: Option<Call>,
    /// What must all hold.
    pub body: Vec<Call>,
    /// It may have variables that are no arguments.
    pub constraint: Formula,
    /// All the rule's variables are below this.
    pub variables: usize,
}

/// A relation applied to variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Call {
    /// The position of the relation.
    pub relation: usize,
    /// One for each argument.
    pub args: Vec<Variable>,
}

impl Call {
    /// What a formula about the relation's arguments says of this call.
    pub fn instantiate(&self, formula: &Formula) -> Formula {
        formula.substitute(&mut |position| Linear::variable(self.args[position]))
    }
}

/// One application of a rule in a derivation, without its values. A derivation is a list of these
/// in which the last is a goal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Step {
    /// The position of the rule.
    pub rule: usize,
    /// For each call of its body, an earlier step.
    pub premises: Vec<usize>,
}
