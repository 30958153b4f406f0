//! From a case over shared terms to a Horn clause over trees.

use indexmap::IndexSet;
use pleach_automata::{Budget, Pattern, Store, Symbol, deep};
use pleach_notation::MAX_NESTING;
use pleach_solver::{Atom, HornClause};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    cases::{Case, Failure, Relation},
    graph::{Graph, NodeId, Substitution},
    vocabulary::Vocabulary,
};
use crate::signature::Signature;

/// A shared term with more copies of shared terms than this in it is written once, in an equation.
const MOST_COPIED: usize = 1_000;
/// The nodes in all the clauses of a problem. This many take about 200 MB.
const MOST_NODES: usize = 4_000_000;

pub(super) struct ClauseWriter<'w> {
    pub(super) store: &'w mut Store,
    pub(super) signature: &'w Signature,
    pub(super) vocabulary: Vocabulary,
    pub(super) nodes_written: usize,
}

/// How the terms of one case are written.
struct Layout<'g> {
    graph: &'g Graph,
    substitution: Substitution,
    shared: FxHashSet<NodeId>,
    repetitions: FxHashMap<NodeId, usize>,
    /// The terms that a variable stands for, in the order in which they are met.
    abbreviated: IndexSet<NodeId>,
    variables: IndexSet<NodeId>,
}

impl ClauseWriter<'_> {
    /// The negation of the case, unless that always holds. `parts` has the relations of the parts.
    pub(super) fn clause(
        &mut self,
        case: Case,
        graph: &Graph,
        parts: &[Symbol],
        budget: &mut Budget,
    ) -> Result<Option<HornClause>, Failure> {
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
                return Ok(None);
            }
            let side = if literal.holds { &mut body } else { &mut heads };
            side.insert(Atom { relation, args });
        }
        if heads.iter().any(|head| body.contains(head)) {
            return Ok(None);
        }
        if heads.len() > 1 {
            return Err(Failure::Unsupported("a non-Horn assertion (this one has several heads)"));
        }
        let mut next = 0;
        while let Some(&node) = layout.abbreviated.get_index(next) {
            let root = graph.root(node).expect("only applications are abbreviated");
            let sort = self.signature[root].sort;
            let relation = self.vocabulary.equality(self.store, self.signature, sort);
            let symbol = self.vocabulary.constructor(self.store, self.signature, root);
            let fields = self.patterns(graph.args(node), &mut layout, 0, budget)?;
            let args = vec![layout.variable(node), Pattern::Apply(symbol, fields)];
            body.insert(Atom { relation, args });
            next += 1;
        }
        Ok(Some(HornClause { head: heads.pop(), body: Vec::from_iter(body) }))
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
                None => layout.variable(node),
                Some(_) if layout.is_abbreviated(node) => {
                    layout.abbreviated.insert(node);
                    layout.variable(node)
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

impl<'g> Layout<'g> {
    fn new(graph: &'g Graph, mut substitution: Substitution, mut pending: Vec<NodeId>) -> Self {
        let mut visited = FxHashSet::default();
        let mut shared = FxHashSet::default();
        while let Some(node) = pending.pop() {
            let node = substitution.find(node);
            if visited.insert(node) {
                pending.extend(graph.args(node));
            } else {
                shared.insert(node);
            }
        }
        Self {
            graph,
            substitution,
            shared,
            repetitions: FxHashMap::default(),
            abbreviated: IndexSet::new(),
            variables: IndexSet::new(),
        }
    }

    /// A long chain such as a numeral costs no more when it is copied, and is easier on the solver,
    /// so only a term that repeats a part of itself is abbreviated.
    fn is_abbreviated(&mut self, node: NodeId) -> bool {
        self.shared.contains(&node) && self.repetition(node) > MOST_COPIED
    }

    /// How many times shared terms are written within this one.
    fn repetition(&mut self, node: NodeId) -> usize {
        if let Some(&known) = self.repetitions.get(&node) {
            return known;
        }
        let mut size = 0_usize;
        for &arg in self.graph.args(node) {
            let arg = self.substitution.find(arg);
            let within = deep(|| if self.is_abbreviated(arg) { 0 } else { self.repetition(arg) });
            let is_repeated = self.shared.contains(&arg) && !self.graph.args(arg).is_empty();
            size = size.saturating_add(within + usize::from(is_repeated));
        }
        self.repetitions.insert(node, size);
        size
    }

    fn variable(&mut self, node: NodeId) -> Pattern {
        Pattern::Variable(self.variables.insert_full(node).0)
    }
}
