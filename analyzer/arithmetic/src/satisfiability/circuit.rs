//! Formulas and clauses as a graph in which equal parts are one node.
//!
//! Each literal implies some clauses, and a query needs only those that it reaches from its
//! assumptions (the encoding of Plaisted and Greenbaum, 1986). A clause with a negated switch counts
//! as implied by that switch, so it costs nothing while nothing asks for the switch to be on.

use std::{mem, ops::Not};

use indexmap::IndexSet;
use pleach_automata::deep;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::quotients::Quotients;
use crate::{
    constraint::Constraint,
    formula::Formula,
    integer::Integer,
    linear::{Linear, Valuation},
};

/// Normalising and hashing a constraint, or sorting and hashing a conjunction.
const STEPS_PER_NODE: usize = 8;

/// A formula or a switch of one [`Solver`](crate::Solver), or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Literal(u32);

impl Literal {
    /// The switch that is always on.
    pub(super) const TRUE: Self = Self(0);

    pub(super) fn node(self) -> usize {
        (self.0 / 2) as usize
    }

    pub(super) fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

type Literals = SmallVec<[Literal; 4]>;

#[derive(PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// With its number.
    Switch(usize),
    /// Normalised, and the first coefficient is positive.
    NonNegative(Linear),
    /// Sorted.
    And(Literals),
    /// With the bounds on a remainder that stand for it, and those that stand for its negation.
    Multiple { constraint: Box<Constraint>, if_true: Literal, if_false: Literal },
}

pub(super) struct Circuit {
    nodes: IndexSet<Node, FxBuildHasher>,
    /// For each switch, the clauses that must hold while it is on.
    clauses: Vec<Vec<Literals>>,
    quotients: Quotients,
    work: usize,
}

impl Default for Circuit {
    fn default() -> Self {
        Self {
            nodes: IndexSet::from_iter([Node::Switch(0)]),
            clauses: vec![Vec::new()],
            quotients: Quotients::default(),
            work: 0,
        }
    }
}

impl Circuit {
    pub(super) fn node(&self, literal: Literal) -> &Node {
        &self.nodes[literal.node()]
    }

    /// The steps that building has taken since the last call.
    pub(super) fn take_work(&mut self) -> usize {
        mem::take(&mut self.work)
    }

    fn intern(&mut self, node: Node) -> Literal {
        self.work += STEPS_PER_NODE;
        let (index, _) = self.nodes.insert_full(node);
        Literal(u32::try_from(2 * index).expect("memory runs out before the numbers do"))
    }

    pub(super) fn switch(&mut self) -> Literal {
        self.clauses.push(Vec::new());
        self.intern(Node::Switch(self.clauses.len() - 1))
    }

    pub(super) fn add_clause(&mut self, literals: &[Literal]) {
        if literals.contains(&Literal::TRUE) {
            return;
        }
        // The latest switch is the one most likely to be off.
        let mut guard = (0, Literal::TRUE);
        for &literal in literals {
            if let Node::Switch(number) = *self.node(literal)
                && literal.is_negated()
            {
                guard = guard.max((number, !literal));
            }
        }
        let (number, switch) = guard;
        self.clauses[number].push(literals.iter().copied().filter(|&it| it != !switch).collect());
    }

    pub(super) fn literal(&mut self, formula: &Formula) -> Literal {
        match formula {
            Formula::Atom(constraint) => self.constraint(constraint),
            Formula::Not(inner) => !deep(|| self.literal(inner)),
            Formula::And(parts) => {
                let parts = deep(|| parts.iter().map(|part| self.literal(part)).collect());
                self.and(parts)
            }
            Formula::Or(parts) => {
                let parts = deep(|| parts.iter().map(|part| !self.literal(part)).collect());
                !self.and(parts)
            }
        }
    }

    fn and(&mut self, mut parts: Literals) -> Literal {
        parts.retain(|part| *part != Literal::TRUE);
        parts.sort_unstable();
        parts.dedup();
        match parts[..] {
            [] => Literal::TRUE,
            [first, ..] if first == !Literal::TRUE => first,
            [only] => only,
            _ => self.intern(Node::And(parts)),
        }
    }

    fn constraint(&mut self, constraint: &Constraint) -> Literal {
        match constraint.normalised() {
            Err(true) => Literal::TRUE,
            Err(false) => !Literal::TRUE,
            Ok(Constraint::NonNegative(term)) if term.terms()[0].1.is_positive() => {
                self.intern(Node::NonNegative(term))
            }
            Ok(Constraint::NonNegative(term)) => {
                !self.intern(Node::NonNegative(&Linear::from(-1) - &term))
            }
            Ok(Constraint::Zero(term)) => self.within(&term, &Integer::ZERO, &Integer::ONE),
            Ok(Constraint::Multiple(term, modulus)) => {
                let (remainder, wanted) = self.quotients.remainder(&term, &modulus);
                let next = &wanted + &Integer::ONE;
                let if_true = self.within(&remainder, &wanted, &next);
                let below = self.within(&remainder, &Integer::ZERO, &wanted);
                let above = self.within(&remainder, &next, &modulus);
                let if_false = !self.and(Literals::from_slice(&[!below, !above]));
                let constraint = Box::new(Constraint::Multiple(term, modulus));
                self.intern(Node::Multiple { constraint, if_true, if_false })
            }
        }
    }

    /// `start ≤ term < end`, for a normalised term whose first coefficient is positive.
    fn within(&mut self, term: &Linear, start: &Integer, end: &Integer) -> Literal {
        if start >= end {
            return !Literal::TRUE;
        }
        let [from_start, from_end] = [start, end].map(|limit| {
            self.intern(Node::NonNegative(term.clone().with_constant(term.constant() - limit)))
        });
        self.and(Literals::from_slice(&[from_start, !from_end]))
    }

    /// Visits the clauses that the literal implies. Those that are added later come last.
    pub(super) fn for_each_implied(&self, literal: Literal, mut visit: impl FnMut(&[Literal])) {
        match (self.node(literal), literal.is_negated()) {
            (Node::NonNegative(_), _) | (Node::Switch(_), true) => {}
            (Node::Switch(number), false) => self.clauses[*number].iter().for_each(|it| visit(it)),
            (Node::And(parts), false) => parts.chunks(1).for_each(visit),
            (Node::And(parts), true) => visit(&Literals::from_iter(parts.iter().map(|&it| !it))),
            (Node::Multiple { if_true, .. }, false) => visit(&[*if_true]),
            (Node::Multiple { if_false, .. }, true) => visit(&[*if_false]),
        }
    }

    /// Whether the literal holds of the values, with just these switches on, which are sorted.
    pub(super) fn holds(&self, literal: Literal, valuation: &Valuation, on: &[Literal]) -> bool {
        let positive = if literal.is_negated() { !literal } else { literal };
        let truth = match self.node(literal) {
            Node::Switch(_) => on.binary_search(&positive).is_ok(),
            Node::NonNegative(term) => !term.value(valuation).is_negative(),
            Node::And(parts) => deep(|| parts.iter().all(|&it| self.holds(it, valuation, on))),
            Node::Multiple { constraint, .. } => constraint.holds(valuation),
        };
        truth != literal.is_negated()
    }
}
