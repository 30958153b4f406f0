//! The variables of one clause, and the terms that are written only once in it.

use indexmap::{IndexMap, IndexSet};
use pleach_automata::deep;
use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Graph, NodeId, Substitution};
use crate::{signature::SortId, term::TermId};

/// A shared term with more copies of shared terms than this in it is written once, in an equation.
const MOST_COPIED: usize = 1_000;

/// How the terms of one case are written.
pub(super) struct Layout<'g> {
    pub(super) graph: &'g Graph,
    pub(super) substitution: Substitution,
    shared: FxHashSet<NodeId>,
    repetitions: FxHashMap<NodeId, usize>,
    /// The terms that a variable stands for, in the order in which they are met.
    pub(super) abbreviated: IndexSet<NodeId>,
    variables: IndexMap<NodeId, usize>,
    variable_count: usize,
}

impl<'g> Layout<'g> {
    pub(super) fn new(
        graph: &'g Graph,
        mut substitution: Substitution,
        mut pending: Vec<NodeId>,
    ) -> Self {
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
            variables: IndexMap::new(),
            variable_count: 0,
        }
    }

    /// A long chain such as a numeral costs no more when it is copied, and is easier on the solver,
    /// so only a term that repeats a part of itself is abbreviated.
    pub(super) fn is_abbreviated(&mut self, node: NodeId) -> bool {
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

    /// The node must stand for its class.
    pub(super) fn variable(&mut self, node: NodeId) -> usize {
        if let Some(&known) = self.variables.get(&node) {
            return known;
        }
        let variable = self.fresh_variable();
        self.variables.insert(node, variable);
        variable
    }

    pub(super) fn variable_of(&mut self, term: TermId) -> usize {
        let node = self.substitution.find(self.graph.known_node(term));
        self.variable(node)
    }

    pub(super) fn fresh_variable(&mut self) -> usize {
        self.variable_count += 1;
        self.variable_count - 1
    }

    pub(super) fn variables_of(&self, sort: SortId) -> impl Iterator<Item = usize> {
        let variables = self.variables.iter().filter(move |it| self.graph.sort(*it.0) == sort);
        variables.map(|(_, &variable)| variable)
    }
}
