//! Which parts of an assertion are arithmetic. Those stay whole, in a clause's constraint.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    script::Script,
    signature::SortId,
    term::{Operator, TermId},
};

/// What a value of sort `Bool` is in the clauses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Booleans {
    /// The constant `false` or `true`.
    #[default]
    Constructors,
    /// The integer 0 or 1.
    Integers,
}

impl Booleans {
    /// Whether the values of the sort are integers in the clauses.
    pub(crate) fn is_numeric(self, sort: SortId) -> bool {
        sort == SortId::INT || (sort == SortId::BOOL && self == Self::Integers)
    }
}

/// What is known of the terms of one assertion before it is taken apart.
pub(super) struct Theory<'s> {
    pub(super) script: &'s Script,
    pub(super) booleans: Booleans,
    /// The terms whose value can be had without a choice: they have no relation, no quantifier, no
    /// test of a term, and no selector that may meet another constructor.
    total: FxHashSet<TermId>,
    /// How many times each term is written, if each term that it is a part of is written once.
    uses: FxHashMap<TermId, usize>,
}

impl<'s> Theory<'s> {
    /// `subterms` has arguments first.
    pub(super) fn new(script: &'s Script, booleans: Booleans, subterms: &[TermId]) -> Self {
        let mut theory =
            Self { script, booleans, total: FxHashSet::default(), uses: FxHashMap::default() };
        for &id in subterms {
            if theory.has_no_choice(id) {
                theory.total.insert(id);
            }
            let term = &script.terms[id];
            for (position, &arg) in term.args.iter().enumerate() {
                let is_written_twice = match term.operator {
                    Operator::Equal | Operator::Distinct => true,
                    Operator::Ite => position == 0,
                    _ => false,
                };
                *theory.uses.entry(arg).or_default() += 1 + usize::from(is_written_twice);
            }
        }
        theory
    }

    pub(super) fn is_numeric(&self, term: TermId) -> bool {
        self.booleans.is_numeric(self.script.terms[term].sort)
    }

    pub(super) fn is_shared(&self, term: TermId) -> bool {
        self.uses.get(&term).is_some_and(|&uses| uses > 1)
    }

    /// Whether the root of the term is an operation of the constraint. Any other term that a
    /// constraint has is a variable there.
    pub(super) fn is_arithmetic(&self, id: TermId) -> bool {
        let term = &self.script.terms[id];
        match term.operator {
            Operator::Numeral(_)
            | Operator::Negate
            | Operator::Add
            | Operator::Multiply
            | Operator::Divide
            | Operator::Modulo
            | Operator::Absolute
            | Operator::Less
            | Operator::LessOrEqual => true,
            Operator::Equal | Operator::Distinct
                if self.script.terms[term.args[0]].sort == SortId::INT =>
            {
                true
            }
            Operator::Variable(_) | Operator::Select(..) => false,
            Operator::Construct(_) => term.sort == SortId::BOOL,
            _ => self.total.contains(&id),
        }
    }

    fn has_no_choice(&self, id: TermId) -> bool {
        let signature = &self.script.signature;
        let term = &self.script.terms[id];
        if !term.args.iter().all(|arg| self.total.contains(arg)) {
            return false;
        }
        let is_operand = |&arg: &TermId| self.is_numeric(arg) || self.is_formula(arg);
        match term.operator {
            Operator::Forall | Operator::Exists | Operator::Apply(_) | Operator::Call(_) => false,
            Operator::Variable(_) => true,
            Operator::Construct(_) => !term.args.iter().any(|&arg| self.needs_truth_value(arg)),
            Operator::Select(constructor, _) => {
                signature[signature[constructor].sort].constructors.len() == 1
            }
            _ => term.args.iter().all(is_operand),
        }
    }

    fn is_formula(&self, term: TermId) -> bool {
        self.script.terms[term].sort == SortId::BOOL && self.is_arithmetic(term)
    }

    /// Whether it is a formula that must be decided to give the constant `false` or `true`.
    fn needs_truth_value(&self, term: TermId) -> bool {
        !self.is_numeric(term) && self.is_formula(term) && !self.script.terms[term].args.is_empty()
    }
}
