//! From a case over shared terms to a Horn clause over trees.

use indexmap::IndexSet;
use pleach_automata::{Budget, Pattern, Store, Symbol, deep};
use pleach_notation::MAX_NESTING;
use pleach_solver::{Atom, Formula, HornClause};

use super::{
    cases::{Case, Failure, Relation, Tableau},
    constraint::{Translation, translate},
    graph::NodeId,
    layout::Layout,
    vocabulary::{Constrained, Vocabulary},
};
use crate::signature::Signature;

/// The nodes in all the clauses of a problem. This many take about 200 MB.
const MOST_NODES: usize = 4_000_000;

/// Why a clause may allow more than its assertion does. It then serves for models but not for proofs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Approximation {
    /// A selector is applied to another constructor, where SMT-LIB leaves its value open.
    Selector,
    /// Two unknowns are multiplied, or a divisor is unknown or 0.
    Nonlinear,
}

/// A clause, and why it is approximate if it is.
pub(super) type Written = (Constrained, Option<Approximation>);

pub(super) struct ClauseWriter<'w> {
    pub(super) store: &'w mut Store,
    pub(super) signature: &'w Signature,
    pub(super) vocabulary: Vocabulary,
    pub(super) nodes_written: usize,
}

impl ClauseWriter<'_> {
    /// The negation of the case, unless that always holds. `parts` has the relations of the parts.
    ///
    /// Where its arithmetic is not linear, a second clause has some instances that are exact.
    pub(super) fn clauses(
        &mut self,
        case: Case,
        tableau: &Tableau<'_>,
        parts: &[Symbol],
        budget: &mut Budget,
    ) -> Result<Vec<Written>, Failure> {
        let graph = &tableau.graph;
        let roots = case.literals.iter().flat_map(|literal| literal.args.clone()).collect();
        let mut layout = Layout::new(graph, case.substitution, roots);
        let mut heads = IndexSet::new();
        let mut body = IndexSet::new();
        for literal in &case.literals {
            let relation = match literal.relation {
                Relation::Declared(id) => self.vocabulary.relation(self.store, self.signature, id),
                Relation::Disequality(sort) => {
                    self.vocabulary.disequality(self.store, self.signature, sort)
                }
                Relation::Part(part) => parts[part],
            };
            let args = self.patterns(&literal.args, &mut layout, 0, budget)?;
            if matches!(literal.relation, Relation::Disequality(_)) && args[0] == args[1] {
                return Ok(Vec::new());
            }
            let side = if literal.holds { &mut body } else { &mut heads };
            side.insert(Atom { relation, args });
        }
        if heads.iter().any(|head| body.contains(head)) {
            return Ok(Vec::new());
        }
        let mut next = 0;
        while let Some(&node) = layout.abbreviated.get_index(next) {
            let root = graph.root(node).expect("only applications are abbreviated");
            let sort = self.signature[root].sort;
            let relation = self.vocabulary.equality(self.store, self.signature, sort);
            let symbol = self.vocabulary.constructor(self.store, self.signature, root);
            let fields = self.patterns(graph.args(node), &mut layout, 0, budget)?;
            let args =
                vec![Pattern::Variable(layout.variable(node)), Pattern::Apply(symbol, fields)];
            body.insert(Atom { relation, args });
            next += 1;
        }
        let Translation { constraint, exactness } =
            translate(tableau.theory, &case.arithmetic, &mut layout, budget)?;
        if constraint.is_false() {
            return Ok(Vec::new());
        }
        if heads.len() > 1 {
            return Err(Failure::Unsupported("a non-Horn assertion (this one has several heads)"));
        }
        self.nodes_written += constraint.variables().count();
        if self.nodes_written > MOST_NODES {
            return Err(Failure::TooLarge);
        }
        let clause = HornClause { head: heads.pop(), body: Vec::from_iter(body) };
        if case.rests_on_unspecified {
            return Ok(vec![((clause, constraint), Some(Approximation::Selector))]);
        }
        let Some(exactness) = exactness else { return Ok(vec![((clause, constraint), None)]) };
        let exact = Formula::all([constraint.clone(), exactness]);
        let mut clauses = vec![((clause.clone(), constraint), Some(Approximation::Nonlinear))];
        if !exact.is_false() {
            clauses.push(((clause, exact), None));
        }
        Ok(clauses)
    }

    fn patterns(
        &mut self,
        nodes: &[NodeId],
        layout: &mut Layout<'_>,
        depth: usize,
        budget: &mut Budget,
    ) -> Result<Vec<Pattern>, Failure> {
        budget.spend(1 + nodes.len())?;
        self.nodes_written += nodes.len();
        if self.nodes_written > MOST_NODES {
            return Err(Failure::TooLarge);
        }
        if depth > MAX_NESTING {
            return Err(Failure::TooDeep);
        }
        let graph = layout.graph;
        let mut patterns = Vec::with_capacity(nodes.len());
        for &node in nodes {
            let node = layout.substitution.find(node);
            patterns.push(match graph.root(node) {
                None => Pattern::Variable(layout.variable(node)),
                Some(_) if layout.is_abbreviated(node) => {
                    layout.abbreviated.insert(node);
                    Pattern::Variable(layout.variable(node))
                }
                Some(root) => {
                    let symbol = self.vocabulary.constructor(self.store, self.signature, root);
                    let args = deep(|| self.patterns(graph.args(node), layout, depth + 1, budget));
                    Pattern::Apply(symbol, args?)
                }
            });
        }
        Ok(patterns)
    }
}
