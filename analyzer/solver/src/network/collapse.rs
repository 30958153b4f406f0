//! Merges the nodes on a cycle of copies, while the network runs.
//!
//! Guards that open and push clauses add copies, so cycles close late. All nodes on one have the
//! same members, and without merging each of them would be sent every rule. This is online cycle
//! elimination (Fähndrich, Foster, Su and Aiken, "Partial online cycle elimination in inclusion
//! constraint graphs", 1998), except that no search starts from a new copy. The whole graph is
//! swept instead, as in wave propagation (Pereira and Berlin, 2009), and only after much more
//! work than a sweep takes. So no cycle is missed, and a network without any loses next to nothing.

use ena::unify::{InPlaceUnificationTable, UnifyKey};
use pleach_automata::{Exhausted, IntSet, Store, graph::Graph, id};

use super::{Kind, Listener, Network, NodeId, Nodes, RuleId, Set};
use crate::Host;

/// Less work than this is over before a sweep could pay for its allocations.
const STEPS_BEFORE_SWEEPING: u64 = 16_384;
/// Sweeping a node or a copy takes as long as a few steps, so this keeps sweeps to a small share.
const STEPS_PER_SWEPT: u64 = 16;

pub(super) struct Collapse {
    /// Has a key for each node that there was at the last sweep.
    classes: InPlaceUnificationTable<NodeId>,
    /// Pairs of nodes that are known to be equal, and that are still to be merged.
    equalities: Vec<(NodeId, NodeId)>,
    /// The number of steps after which to sweep next.
    due: u64,
    cycles: usize,
}

impl Collapse {
    pub(super) fn new(size: usize) -> Self {
        Self {
            classes: InPlaceUnificationTable::new(),
            equalities: Vec::new(),
            due: STEPS_BEFORE_SWEEPING + STEPS_PER_SWEPT * size as u64,
            cycles: 0,
        }
    }

    pub(super) fn is_due(&self, spent: u64) -> bool {
        spent > self.due
    }

    /// The node that now stands for this one.
    pub(super) fn find<K>(&mut self, nodes: &Nodes<K>, node: NodeId) -> NodeId {
        if nodes[node].is_merged { self.root(node) } else { node }
    }

    #[cold]
    fn root(&mut self, node: NodeId) -> NodeId {
        self.classes.find(node)
    }
}

impl<H: Host, K: Copy> Network<H, K> {
    /// Like [`Network::copy`], for a node that will get nothing from anywhere else. The two are
    /// equal then, so they can be merged although they are on no cycle.
    pub(crate) fn define(&mut self, from: Set, to: NodeId) -> Result<(), Exhausted> {
        if let Some(from) = from.as_node()
            && self.nodes[from].conjunction.is_none()
        {
            self.collapse.equalities.push((from, to));
        }
        self.nodes[to].is_copy = true;
        self.copy(from, to)
    }

    /// How many cycles have been merged.
    pub(crate) fn collapsed_cycles(&self) -> usize {
        self.collapse.cycles
    }

    pub(super) fn find(&mut self, node: NodeId) -> NodeId {
        self.collapse.find(&self.nodes, node)
    }

    pub(super) fn canonical(&mut self, set: Set) -> Set {
        match set.kind() {
            Kind::Node(node) if self.nodes[node].is_merged => self.collapse.root(node).into(),
            _ => set,
        }
    }

    /// Only inhabited nodes are merged. The others cost nothing yet, and this way a merged node
    /// has no waiters, and can still say that it is inhabited to the rules that mention it.
    #[cold]
    pub(super) fn collapse_cycles(&mut self) {
        while self.collapse.classes.len() < self.nodes.len() {
            self.collapse.classes.new_key(());
        }
        let has_equalities = self.unite_equalities();
        let has_cycles = self.unite_cycles();
        let has_intersections = self.unite_intersections();
        if has_equalities || has_cycles || has_intersections {
            self.rebuild();
        }
        // Merging sends rules again. Doubling the steps keeps that to a logarithmic number of times.
        let size = (self.nodes.len() + self.copies.len()) as u64;
        self.collapse.due = 2 * self.spent + STEPS_PER_SWEPT * size;
    }

    fn unite_equalities(&mut self) -> bool {
        let mut has_united = false;
        for (a, b) in std::mem::take(&mut self.collapse.equalities) {
            if self.nodes[a].is_inhabited && self.nodes[b].is_inhabited {
                self.collapse.classes.union(a, b);
                has_united = true;
            } else {
                self.collapse.equalities.push((a, b));
            }
        }
        has_united
    }

    /// `A ⊆ B ⊆ … ⊆ A` gives `A = B`.
    fn unite_cycles(&mut self) -> bool {
        let classes = &mut self.collapse.classes;
        let mut edges = Vec::new();
        for from in self.nodes.ids() {
            if !self.nodes[from].is_inhabited {
                continue;
            }
            for &listener in &self.nodes[from].listeners {
                if let Listener::Copy { to } = listener
                    && !classes.unioned(from, to)
                {
                    edges.push((classes.find(from).index(), classes.find(to).index()));
                }
            }
        }
        let graph = Graph::from_edges(self.nodes.len(), &edges);
        let components = graph.components(edges.iter().map(|&(from, _)| from));
        let before = self.collapse.cycles;
        for cycle in components.iter().filter(|component| component.cyclic) {
            for member in cycle.members() {
                classes.union(NodeId::new(cycle.first()), NodeId::new(member));
            }
            self.collapse.cycles += 1;
        }
        self.collapse.cycles > before
    }

    /// `A = B` gives `A ∩ B = A`. The intersection becomes a plain node of that class.
    fn unite_intersections(&mut self) -> bool {
        let classes = &mut self.collapse.classes;
        let mut has_united = false;
        for id in self.nodes.ids() {
            let node = &mut self.nodes[id];
            let Some(conjunction) = &node.conjunction else { continue };
            let first = conjunction.nodes[0];
            if node.is_inhabited
                && conjunction.finished == Store::ANY
                && conjunction.nodes.iter().all(|&operand| classes.unioned(first, operand))
            {
                node.conjunction = None;
                classes.union(first, id);
                has_united = true;
            }
        }
        has_united
    }

    /// Restores the invariants after unions: only the root of a class has members and listeners,
    /// and copies and intersections mention only roots. A rule or a waiter may mention any node.
    fn rebuild(&mut self) {
        let mut merged = Vec::new();
        for node in self.nodes.ids() {
            if !self.nodes[node].is_merged && self.collapse.classes.find(node) != node {
                self.nodes[node].is_merged = true;
                merged.push(node);
            }
        }
        let mut receivers = vec![None; self.rules.len()];
        for node in merged {
            self.hand_over(node, &mut receivers);
        }
        self.facts.retain(|&(node, _)| !self.nodes[node].is_merged);
        self.copies.retain(|(from, _)| from.as_node().is_none());
        self.meets.clear();
        for node in self.nodes.ids() {
            self.redirect_listeners(node);
            self.rename_intersection(node);
        }
        for node in self.nodes.ids() {
            self.check_node(node);
        }
    }

    /// The root takes all that a merged node has. The listeners that move count as new there.
    ///
    /// The nodes of a class have mostly the same rules. `receivers` has the root that each rule was
    /// last handed to, which saves looking it up there again.
    fn hand_over(&mut self, merged: NodeId, receivers: &mut [Option<NodeId>]) {
        let root = self.find(merged);
        self.nodes[root].is_copy &= self.nodes[merged].is_copy;
        let node = &mut self.nodes[merged];
        let state = std::mem::take(&mut node.state);
        let fresh_ints: IntSet = node.fresh_ints.drain(..).collect();
        let rules = std::mem::take(&mut node.rules);
        let listeners = std::mem::take(&mut node.listeners);
        node.sent = 0;
        node.synced = 0;

        self.add_ints(&state.ints.union(&fresh_ints), root);
        if let Some(except) = &state.all_except {
            self.add_open(except, root);
        }
        for rule in rules {
            if receivers[rule.index()] != Some(root) {
                receivers[rule.index()] = Some(root);
                let rule = self.canonical_rule(rule);
                self.add_rule(rule, root);
            }
        }
        for listener in listeners {
            self.listen(root, listener);
        }
    }

    fn canonical_rule(&mut self, id: RuleId) -> RuleId {
        let mut args = self.rules[id].args.iter().filter_map(|arg| arg.as_node());
        if !args.any(|arg| self.nodes[arg].is_merged) {
            return id;
        }
        let mut rule = self.rules[id].clone();
        for arg in &mut rule.args {
            *arg = self.canonical(*arg);
        }
        self.rules.intern(rule)
    }

    /// Drops the copies that have become loops or duplicates, and what fed a former intersection.
    fn redirect_listeners(&mut self, from: NodeId) {
        let synced = self.nodes[from].synced as usize;
        let listeners = std::mem::take(&mut self.nodes[from].listeners);
        self.nodes[from].synced = 0;
        for (position, mut listener) in listeners.into_iter().enumerate() {
            match &mut listener {
                Listener::Copy { to } => {
                    *to = self.find(*to);
                    if *to == from || !self.copies.insert((from.into(), *to)) {
                        continue;
                    }
                }
                Listener::Meet { to, .. } if self.nodes[*to].conjunction.is_none() => continue,
                Listener::Meet { other, .. } => *other = self.canonical(*other),
                Listener::Push { .. } | Listener::Ints { .. } | Listener::Rules { .. } => {}
            }
            let node = &mut self.nodes[from];
            node.listeners.push(listener);
            if position < synced {
                node.synced = id(node.listeners.len());
            }
        }
    }

    /// Of several intersections that have become the same, the oldest is used from now on.
    fn rename_intersection(&mut self, node: NodeId) {
        let Some(mut conjunction) = self.nodes[node].conjunction.take() else { return };
        for operand in &mut conjunction.nodes {
            *operand = self.find(*operand);
        }
        conjunction.nodes.sort_unstable();
        conjunction.nodes.dedup();
        self.meets.entry(conjunction.clone()).or_insert(node);
        self.nodes[node].conjunction = Some(conjunction);
    }
}

impl UnifyKey for NodeId {
    type Value = ();

    fn index(&self) -> u32 {
        id(NodeId::index(*self))
    }

    fn from_index(index: u32) -> Self {
        Self::new(index as usize)
    }

    fn tag() -> &'static str {
        "NodeId"
    }
}
