//! Well-sorted terms, as a graph in which equal terms are one node.
//!
//! A term may be exponentially larger as a tree, so whatever walks one must remember its nodes.

use std::ops::Index;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::signature::{ConstructorId, FunctionId, SortId};

/// A term's arguments have smaller ids than it has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TermId(u32);

/// `let`, `match`, `=>`, `xor`, `>`, `>=` and chains of comparisons are written with these.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    /// With a number of its own. In an assertion, just one quantifier node binds it.
    Variable(usize),
    /// The arguments of a quantifier are its variables, and then its body.
    Forall,
    Exists,
    Not,
    /// Of any number of arguments.
    And,
    Or,
    Ite,
    /// Of two arguments.
    Equal,
    /// Of three or more.
    Distinct,
    /// `true` and `false` are constructors too.
    Construct(ConstructorId),
    /// With the position of a field. On another constructor its value is unspecified.
    Select(ConstructorId, usize),
    Test(ConstructorId),
    Apply(FunctionId),
    /// A use of the `define-fun` with this number. None is left in an assertion.
    Call(usize),
    /// Decimal digits, without a sign or leading zeros.
    Numeral(Box<str>),
    Negate,
    /// Of one or more arguments.
    Add,
    Multiply,
    /// Of two arguments. The remainder is never negative.
    Divide,
    Modulo,
    Absolute,
    Less,
    LessOrEqual,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Term {
    pub operator: Operator,
    pub args: Box<[TermId]>,
    pub sort: SortId,
}

#[derive(Debug, Default)]
pub struct Terms {
    nodes: IndexSet<Term, FxBuildHasher>,
}

impl Terms {
    pub(crate) fn add(&mut self, operator: Operator, args: &[TermId], sort: SortId) -> TermId {
        let (index, _) = self.nodes.insert_full(Term { operator, args: args.into(), sort });
        TermId(pleach_automata::id(index))
    }

    pub(crate) fn formula(&mut self, operator: Operator, args: &[TermId]) -> TermId {
        self.add(operator, args, SortId::BOOL)
    }

    pub(crate) fn not(&mut self, formula: TermId) -> TermId {
        self.formula(Operator::Not, &[formula])
    }

    pub(crate) fn fresh_variable(&mut self, sort: SortId) -> TermId {
        self.add(Operator::Variable(self.nodes.len()), &[], sort)
    }

    pub(crate) fn quantified(
        &mut self,
        quantifier: Operator,
        variables: &[TermId],
        body: TermId,
    ) -> TermId {
        if variables.is_empty() {
            return body;
        }
        self.formula(quantifier, &[variables, &[body]].concat())
    }

    /// The term and all within it, each once, and arguments first.
    pub fn subterms(&self, root: TermId) -> Vec<TermId> {
        let mut found = IndexSet::<_, FxBuildHasher>::from_iter([root]);
        let mut next = 0;
        while let Some(&term) = found.get_index(next) {
            found.extend(&self[term].args);
            next += 1;
        }
        let mut found = Vec::from_iter(found);
        found.sort_unstable();
        found
    }

    /// The variables among a term's [`Terms::subterms`] that none of them binds.
    pub fn free_variables(&self, subterms: &[TermId]) -> Vec<TermId> {
        let mut free = IndexSet::<_, FxBuildHasher>::default();
        for &term in subterms {
            match (&self[term].operator, &*self[term].args) {
                (Operator::Variable(_), _) => _ = free.insert(term),
                (Operator::Forall | Operator::Exists, [bound @ .., _]) => {
                    for variable in bound {
                        free.swap_remove(variable);
                    }
                }
                _ => {}
            }
        }
        Vec::from_iter(free)
    }
}

impl Index<TermId> for Terms {
    type Output = Term;

    fn index(&self, id: TermId) -> &Term {
        &self.nodes[id.0 as usize]
    }
}
