//! Clauses as a walk over the code writes them: without sorts, and without a direction.

use std::rc::Rc;

use pleach_automata::Symbol;
use pleach_lang::{
    ir::{Local, StmtId},
    run::FunctionId,
};
use pleach_solver::{Formula, Linear};

/// Terms and linear terms number their variables together.
pub(super) type Variable = usize;

/// A value of the language.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Term {
    /// It may turn out to be an integer or not.
    Variable(Variable),
    Number(Linear),
    Apply(Symbol, Rc<[Term]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Root {
    Integer,
    Symbol(Symbol),
}

/// A position in [`Rules::relations`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct RelationId(pub(super) usize);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Atom {
    pub(super) relation: RelationId,
    pub(super) args: Vec<Term>,
}

/// What a relation holds of.
#[derive(Clone, Debug)]
pub enum Meaning {
    /// The live registers at a place on the way to a check.
    Reaches(Cut),
    /// The live registers at a place, and a result that the function can return from there.
    Returns(Cut),
    /// The arguments of a function, and a result that it can return for them.
    Function(FunctionId),
    /// The members of a set.
    Set,
    /// Two integers and their product.
    Product,
}

/// A place at which clauses end and start.
#[derive(Clone, Debug)]
pub struct Cut {
    pub function: FunctionId,
    pub is_entry: bool,
    /// The statement that starts there or is under way.
    pub statement: Option<StmtId>,
    /// The variable that each argument is, unless it is a temporary.
    pub locals: Vec<Option<Local>>,
}

/// All that must hold along a path.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Conditions {
    pub(super) atoms: Vec<Atom>,
    pub(super) conjuncts: Vec<Formula>,
    /// Roots that a variable does not have.
    pub(super) excluded: Vec<(Variable, Root)>,
    pub(super) different: Vec<[Term; 2]>,
    /// Terms that may be any value at all, with constructors that no clause mentions.
    pub(super) open: Vec<Term>,
}

/// A path from one cut to the next. As a clause it can be read either way:
///
/// - forwards, `to ⇐ from ∧ conditions`, for what runs reach;
/// - backwards, `from ⇐ conditions ∧ to`, for what leads to a result or to a failure.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Rule {
    /// `None` where runs start.
    pub(super) from: Option<Atom>,
    pub(super) conditions: Conditions,
    /// `None` where a run fails or returns.
    pub(super) to: Option<Atom>,
    /// Whether it is on the way to a check. Any other rule is only read backwards.
    pub(super) is_approach: bool,
}

#[derive(Debug, Default)]
pub(super) struct Rules {
    pub(super) relations: Vec<Meaning>,
    pub(super) rules: Vec<Rule>,
}

impl Rules {
    pub(super) fn relation(&mut self, meaning: Meaning) -> RelationId {
        self.relations.push(meaning);
        RelationId(self.relations.len() - 1)
    }

    /// Keeps only the rules that a failure can rest on, each once.
    pub(super) fn prune(&mut self) {
        let mut definitions = vec![Vec::new(); self.relations.len()];
        let mut pending = Vec::new();
        for (position, rule) in self.rules.iter().enumerate() {
            match rule.clause(Direction::Forwards).0 {
                Some(head) => definitions[head.relation.0].push(position),
                None => pending.push(position),
            }
        }
        let mut is_needed = vec![false; self.rules.len()];
        while let Some(position) = pending.pop() {
            is_needed[position] = true;
            for atom in self.rules[position].clause(Direction::Forwards).1 {
                pending.append(&mut definitions[atom.relation.0]);
            }
        }
        let rules = std::mem::take(&mut self.rules).into_iter().zip(is_needed);
        let needed = rules.filter(|(_, is_needed)| *is_needed).map(|(rule, _)| rule);
        self.rules.extend(indexmap::IndexSet::<Rule>::from_iter(needed));
    }
}

/// How the way to a check is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Direction {
    /// From the start. A model then says what always holds, as an invariant does.
    Forwards,
    /// From the failure, so that a loop is a recursion on its variables, as induction needs.
    Backwards,
}

impl Rule {
    /// The head and the body.
    pub(super) fn clause(&self, direction: Direction) -> (Option<&Atom>, Vec<&Atom>) {
        let atoms = &self.conditions.atoms;
        if self.is_approach && direction == Direction::Forwards {
            (self.to.as_ref(), self.from.iter().chain(atoms).collect())
        } else {
            (self.from.as_ref(), atoms.iter().chain(&self.to).collect())
        }
    }
}
