//! A growing automaton whose nodes pass their rules on to each other.
//!
//! A node gets a rule only once all the rule's arguments are inhabited, which is what lets a push
//! clause fire on it. Each listener is sent only what it has not seen, which is difference
//! propagation (Fecht and Seidl, "Propagating differences", 1998).
//!
//! This file takes the clauses. [`propagate`] applies them, [`meet`] intersects nodes, [`collapse`]
//! merges those that must be equal, [`merge`] coarsens those that grow too wide, and [`export`]
//! moves the result into the store.

mod collapse;
mod export;
mod invariants;
mod meet;
mod merge;
mod node;
mod propagate;
mod set;

use std::collections::VecDeque;

use pleach_automata::{Budget, Exhausted, IntSet, State, Store, Symbol};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use self::{
    collapse::Collapse,
    merge::Merging,
    node::{Conjunction, Listener, Nodes, Waiter},
    set::{Kind, RuleId, Rules},
};
pub(crate) use self::{
    meet::Intersections,
    set::{NodeId, Set, SetRule},
};
use crate::Host;

/// Well under a millisecond of work. A power of two, so that dividing by it is a shift.
const STEPS_BETWEEN_POLLS: u64 = 1 << 14;

/// The caller names what it waits for by keys of type `K`, and gets them back in [`Event`]s.
pub(crate) struct Network<H, K> {
    host: H,
    budget: Budget,
    /// The steps taken, over all budgets.
    spent: u64,
    intersections: Intersections,
    nodes: Nodes<K>,
    rules: Rules,
    /// The rules of each node past the first few, which are searched instead.
    facts: FxHashSet<(NodeId, RuleId)>,
    copies: FxHashSet<(Set, NodeId)>,
    meets: FxHashMap<Conjunction, NodeId>,
    collapse: Collapse,
    merging: Merging,
    /// In order of urgency: what an inhabited node has woken, nodes with rules to pass on, and
    /// nodes with integers to pass on. Integers come last so that they travel in large batches.
    woken: Vec<Waiter<K>>,
    rule_queue: VecDeque<NodeId>,
    int_queue: VecDeque<NodeId>,
}

pub(crate) enum Event<K> {
    /// The set given to [`Network::when_inhabited`] with this key has a member.
    Enabled(K),
    /// The node given to [`Network::watch_ints`] with this key may have more integers.
    IntsGrew(K),
    /// The set given to [`Network::watch_rules`] with this key has this rule. It may be told twice.
    Matched(K, SetRule),
    /// Everything has been passed on.
    Quiet,
}

impl<H: Host, K: Copy> Network<H, K> {
    /// `size` is the number of clauses to make room for.
    pub(crate) fn new(host: H, budget: Budget, intersections: Intersections, size: usize) -> Self {
        Self {
            host,
            budget,
            spent: 0,
            intersections,
            nodes: Nodes::with_capacity(size),
            rules: Rules::with_capacity(size),
            facts: FxHashSet::default(),
            copies: FxHashSet::with_capacity_and_hasher(size, FxBuildHasher),
            meets: FxHashMap::default(),
            collapse: Collapse::new(size),
            merging: Merging::never(),
            woken: Vec::with_capacity(size),
            rule_queue: VecDeque::with_capacity(size),
            int_queue: VecDeque::new(),
        }
    }

    pub(crate) fn store(&mut self) -> &mut Store {
        self.host.store()
    }

    pub(crate) fn node(&mut self) -> NodeId {
        self.nodes.add()
    }

    /// `to(x) ⇐ from(x)`
    pub(crate) fn copy(&mut self, from: Set, to: NodeId) -> Result<(), Exhausted> {
        let from = self.canonical(from);
        let to = self.find(to);
        if from == to.into() || from == Set::EMPTY || !self.copies.insert((from, to)) {
            return Ok(());
        }
        match from.kind() {
            Kind::Node(node) => self.listen(node, Listener::Copy { to }),
            Kind::Finished(state) => {
                let state = self.store().state(state);
                self.add_ints(&state.ints, to);
                if let Some(except) = &state.all_except {
                    self.add_open(except, to);
                }
                for rule in &state.rules {
                    self.offer(SetRule::finished(rule), to)?;
                }
            }
        }
        Ok(())
    }

    /// `to(symbol(x1, …, xn)) ⇐ args[0](x1), …`
    pub(crate) fn pop(
        &mut self,
        symbol: Symbol,
        args: impl IntoIterator<Item = Set>,
        to: NodeId,
    ) -> Result<(), Exhausted> {
        let rule = SetRule::new(symbol, args.into_iter().map(|arg| self.canonical(arg)));
        self.offer(rule, to)
    }

    /// `to(xi) ⇐ from(symbol(x1, …, xn))`
    pub(crate) fn push(
        &mut self,
        symbol: Symbol,
        index: u32,
        from: Set,
        to: NodeId,
    ) -> Result<(), Exhausted> {
        match from.kind() {
            Kind::Node(node) => {
                self.listen(node, Listener::Push { symbol, index, to });
                Ok(())
            }
            Kind::Finished(state) => {
                let projection = self.store().project(state, symbol, index as usize);
                self.copy(Set::finished(projection), to)
            }
        }
    }

    pub(crate) fn when_inhabited(&mut self, set: Set, key: K) {
        if self.is_inhabited(set) {
            self.woken.push(Waiter::Enable(key));
        } else if let Some(node) = set.as_node() {
            self.nodes[node].waiters.push(Waiter::Enable(key));
        }
    }

    pub(crate) fn watch_ints(&mut self, set: Set, key: K) {
        if let Some(node) = set.as_node() {
            self.listen(node, Listener::Ints { key });
        }
    }

    pub(crate) fn watch_rules(
        &mut self,
        set: Set,
        symbol: Symbol,
        key: K,
    ) -> Result<(), Exhausted> {
        match set.kind() {
            Kind::Node(node) => {
                self.listen(node, Listener::Rules { symbol, key });
                Ok(())
            }
            Kind::Finished(state) => {
                let state = self.store().state(state);
                if state.is_open_to(symbol) {
                    self.match_open(symbol, key);
                }
                let rules = state.rules_for(symbol);
                for rule in rules {
                    self.match_rule(SetRule::finished(rule), key);
                }
                self.spend(rules.len())
            }
        }
    }

    pub(crate) fn is_inhabited(&self, set: Set) -> bool {
        match set.kind() {
            Kind::Node(node) => self.nodes[node].is_inhabited,
            Kind::Finished(state) => state != Store::EMPTY,
        }
    }

    /// The integers of a set, as of the last quiet moment.
    pub(crate) fn ints(&mut self, set: Set) -> IntSet {
        self.state(set).ints.clone()
    }

    /// The values that differ from some member that the set has so far.
    pub(crate) fn differing_from(&mut self, set: Set) -> Result<Set, Exhausted> {
        self.spend(1)?;
        let state = self.export(&[set])[0];
        let store = self.host.store();
        if state == Store::EMPTY {
            Ok(Set::EMPTY)
        } else if store.is_single(state) {
            store.complement(state, &mut self.budget).map(Set::finished)
        } else {
            Ok(Set::ANY)
        }
    }

    pub(crate) fn is_quiet(&self) -> bool {
        self.woken.is_empty() && self.rule_queue.is_empty() && self.int_queue.is_empty()
    }

    pub(crate) fn swap_budget(&mut self, budget: &mut Budget) {
        std::mem::swap(&mut self.budget, budget);
    }

    pub(crate) fn spend(&mut self, steps: usize) -> Result<(), Exhausted> {
        let before = self.spent;
        self.spent += steps as u64;
        if before / STEPS_BETWEEN_POLLS != self.spent / STEPS_BETWEEN_POLLS {
            self.host.poll();
        }
        self.budget.spend(steps)
    }

    /// The integers and the open part of a set. Only a finished one has its rules there too.
    fn state(&mut self, set: Set) -> &State {
        match self.canonical(set).kind() {
            Kind::Node(node) => &self.nodes[node].state,
            Kind::Finished(state) => &self.store()[state],
        }
    }
}
