//! A growing automaton whose nodes pass their rules on to each other.
//!
//! A set is a [`StateId`]: a finished state of the store, or a draft that names a node here. A
//! node gets a rule only once all the rule's arguments are inhabited, which is what lets a push
//! clause fire on it. Each listener sees each rule once.

mod meet;

use std::collections::VecDeque;

use indexmap::IndexSet;
use pleach_automata::{
    Budget, Exhausted, IntSet, Interval, Rule, State, StateId, Store, Symbol, id,
};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use self::meet::Conjunction;
use crate::Host;

/// A node with up to this many rules is searched instead of hashed.
const SCANNED: usize = 8;

pub(crate) struct Network<H> {
    host: H,
    budget: Budget,
    spent: u64,
    /// Intersect only roots, which over-approximates but creates no further nodes.
    coarse: bool,
    nodes: Vec<Node>,
    rules: IndexSet<Rule, FxBuildHasher>,
    /// Pairs of a node and a rule, for the rules past [`SCANNED`].
    facts: FxHashSet<(u32, u32)>,
    copies: FxHashSet<(StateId, StateId)>,
    meets: FxHashMap<Conjunction, StateId>,
    /// In order of urgency: what an inhabited node has woken, nodes with rules to pass on, and
    /// nodes with integers to pass on. Integers come last so that they travel in large batches.
    woken: Vec<Waiter>,
    busy: VecDeque<u32>,
    counting: VecDeque<u32>,
}

pub(crate) enum Event {
    /// The set given to [`Network::when_inhabited`] with this key has a member.
    Enabled(usize),
    /// The node given to [`Network::watch_ints`] with this key has more integers.
    IntsGrew(usize),
    /// The set given to [`Network::watch_rules`] with this key has this rule.
    Matched(usize, Rule),
    /// More steps than the caller's patience have been taken.
    Impatient,
    Quiet,
}

#[derive(Default)]
struct Node {
    /// Its integers and open part. The rules are in `rules`.
    state: State,
    rules: SmallVec<[u32; 4]>,
    /// Integers that are in the node but not yet in `state`, and that no listener has seen.
    fresh_ints: SmallVec<[Interval; 1]>,
    inhabited: bool,
    waiters: SmallVec<[Waiter; 2]>,
    listeners: SmallVec<[Listener; 2]>,
    /// The first `synced` listeners have seen the first `sent` rules, and all of `state` unless
    /// `opened` is set. Later listeners have seen nothing.
    synced: u32,
    sent: u32,
    opened: bool,
    queued: bool,
    /// What it is the intersection of, if it is one.
    conjunction: Option<Conjunction>,
}

#[derive(Clone, Copy)]
enum Waiter {
    Enable(u32),
    IntsGrew(u32),
    Matched { key: u32, rule: u32 },
    Rule { rule: u32, to: StateId },
}

#[derive(Clone, Copy)]
enum Listener {
    Copy { to: StateId },
    Push { symbol: Symbol, index: u32, to: StateId },
    Meet { other: StateId, to: StateId },
    Ints { key: u32 },
    Rules { symbol: Symbol, key: u32 },
}

impl<H: Host> Network<H> {
    pub(crate) fn new(host: H, budget: Budget, coarse: bool, size: usize) -> Self {
        Self {
            host,
            budget,
            spent: 0,
            coarse,
            nodes: Vec::with_capacity(size),
            rules: IndexSet::with_capacity_and_hasher(size, FxBuildHasher),
            facts: FxHashSet::default(),
            copies: FxHashSet::with_capacity_and_hasher(size, FxBuildHasher),
            meets: FxHashMap::default(),
            woken: Vec::with_capacity(size),
            busy: VecDeque::with_capacity(size),
            counting: VecDeque::new(),
        }
    }

    pub(crate) fn store(&mut self) -> &mut Store {
        self.host.store()
    }

    pub(crate) fn node(&mut self) -> StateId {
        self.nodes.push(Node::default());
        StateId::draft(self.nodes.len() - 1)
    }

    pub(crate) fn when_inhabited(&mut self, set: StateId, key: usize) {
        match set.as_draft() {
            Some(node) if !self.nodes[node].inhabited => {
                self.nodes[node].waiters.push(Waiter::Enable(id(key)))
            }
            _ if set == Store::EMPTY => {}
            _ => self.woken.push(Waiter::Enable(id(key))),
        }
    }

    pub(crate) fn watch_ints(&mut self, set: StateId, key: usize) {
        if set.as_draft().is_some() {
            self.listen(set, Listener::Ints { key: id(key) });
        }
    }

    pub(crate) fn watch_rules(
        &mut self,
        set: StateId,
        symbol: Symbol,
        key: usize,
    ) -> Result<(), Exhausted> {
        if set.as_draft().is_some() {
            self.listen(set, Listener::Rules { symbol, key: id(key) });
            return Ok(());
        }
        let state = self.store().state(set);
        if state.is_open_to(symbol) {
            self.match_open(symbol, id(key));
        }
        state.rules_for(symbol).iter().for_each(|rule| self.match_rule(rule.clone(), id(key)));
        self.spend(state.rules_for(symbol).len())
    }

    pub(crate) fn is_inhabited(&self, set: StateId) -> bool {
        set.as_draft().map_or(set != Store::EMPTY, |node| self.nodes[node].inhabited)
    }

    pub(crate) fn swap_budget(&mut self, budget: &mut Budget) {
        std::mem::swap(&mut self.budget, budget);
    }

    /// `to(x) ⇐ from(x)`
    pub(crate) fn copy(&mut self, from: StateId, to: StateId) -> Result<(), Exhausted> {
        if from == to || from == Store::EMPTY || !self.copies.insert((from, to)) {
            return Ok(());
        }
        if from.as_draft().is_some() {
            self.listen(from, Listener::Copy { to });
            return Ok(());
        }
        let state = self.store().state(from);
        self.add_ints(&state.ints, to);
        if let Some(except) = &state.all_except {
            self.add_open(except, to);
        }
        state.rules.iter().try_for_each(|rule| self.offer(rule.clone(), to))
    }

    /// `to(symbol(x1, …, xn)) ⇐ args[0](x1), …`
    pub(crate) fn pop(
        &mut self,
        symbol: Symbol,
        args: impl IntoIterator<Item = StateId>,
        to: StateId,
    ) -> Result<(), Exhausted> {
        self.offer(Rule::new(symbol, args), to)
    }

    /// `to(xi) ⇐ from(symbol(x1, …, xn))`
    pub(crate) fn push(
        &mut self,
        symbol: Symbol,
        index: u32,
        from: StateId,
        to: StateId,
    ) -> Result<(), Exhausted> {
        if from.as_draft().is_some() {
            self.listen(from, Listener::Push { symbol, index, to });
            return Ok(());
        }
        let projection = self.store().project(from, symbol, index as usize);
        self.copy(projection, to)
    }

    pub(crate) fn add_ints(&mut self, ints: &IntSet, to: StateId) {
        let node = &mut self.nodes[index(to)];
        if ints.is_subset(&node.state.ints) {
            return;
        }
        if node.fresh_ints.is_empty() {
            self.counting.push_back(id(index(to)));
        }
        node.fresh_ints.extend_from_slice(ints.intervals());
        self.inhabit(to);
    }

    /// The integers of a set, as of the last quiet moment.
    pub(crate) fn ints(&mut self, set: StateId) -> IntSet {
        self.look(set, |state| state.ints.clone())
    }

    /// The values that differ from some member that the set has so far.
    pub(crate) fn differing_from(&mut self, set: StateId) -> Result<StateId, Exhausted> {
        self.spend(1)?;
        let state = self.export(&[set])[0];
        let store = self.host.store();
        match state {
            Store::EMPTY => Ok(Store::EMPTY),
            _ if store.is_single(state) => store.complement(state, &mut self.budget),
            _ => Ok(Store::ANY),
        }
    }

    pub(crate) fn is_quiet(&self) -> bool {
        self.woken.is_empty() && self.busy.is_empty() && self.counting.is_empty()
    }

    /// Works until there is something for the caller to do.
    pub(crate) fn advance(&mut self, patience: u64) -> Result<Event, Exhausted> {
        loop {
            if let Some(waiter) = self.woken.pop() {
                match waiter {
                    Waiter::Enable(key) => return Ok(Event::Enabled(key as usize)),
                    Waiter::IntsGrew(key) => return Ok(Event::IntsGrew(key as usize)),
                    Waiter::Matched { key, rule } => {
                        return Ok(Event::Matched(key as usize, self.rules[rule as usize].clone()));
                    }
                    Waiter::Rule { rule, to } => self.add_when_inhabited(rule, to),
                }
            } else if self.spent > patience {
                return Ok(Event::Impatient);
            } else if let Some(node) = self.busy.pop_front() {
                self.send_rules(node as usize)?;
            } else if let Some(node) = self.counting.pop_front() {
                self.send_ints(node as usize)?;
            } else {
                return Ok(Event::Quiet);
            }
        }
    }

    /// Moves sets into the store. The network must be quiet.
    pub(crate) fn export(&mut self, roots: &[StateId]) -> Vec<StateId> {
        let mut numbers = vec![None; self.nodes.len()];
        let mut holders = vec![None; self.rules.len()];
        let mut order = Vec::new();
        let mut number = |set: StateId, order: &mut Vec<usize>| match set.as_draft() {
            Some(node) if !self.nodes[node].inhabited => Store::EMPTY,
            Some(mut node) => {
                // Most nodes only say that some place is reached, all with the same one rule.
                if let Node { rules, state: State { ints, all_except: None, .. }, .. } =
                    &self.nodes[node]
                    && let (&[rule], true) = (&rules[..], ints.is_empty())
                {
                    node = *holders[rule as usize].get_or_insert(node);
                }
                *numbers[node].get_or_insert_with(|| {
                    order.push(node);
                    StateId::draft(order.len() - 1)
                })
            }
            None => set,
        };
        let roots: Vec<_> = roots.iter().map(|&root| number(root, &mut order)).collect();
        let mut drafts = Vec::with_capacity(order.len());
        while let Some(node) = order.get(drafts.len()).map(|&node| &self.nodes[node]) {
            let rules = node.rules.iter().map(|&rule| {
                let rule = &self.rules[rule as usize];
                Rule::new(rule.symbol, rule.args.iter().map(|&arg| number(arg, &mut order)))
            });
            drafts.push(State { rules: rules.collect(), ..node.state.clone() });
        }
        let states = self.store().import(drafts);
        roots.into_iter().map(|root| root.as_draft().map_or(root, |draft| states[draft])).collect()
    }

    pub(crate) fn spend(&mut self, steps: usize) -> Result<(), Exhausted> {
        let before = self.spent;
        self.spent += steps as u64;
        if before >> 14 != self.spent >> 14 {
            self.host.poll();
        }
        self.budget.spend(steps)
    }

    fn match_rule(&mut self, rule: Rule, key: u32) {
        self.woken.push(Waiter::Matched { key, rule: id(self.rules.insert_full(rule).0) });
    }

    fn match_open(&mut self, symbol: Symbol, key: u32) {
        let arity = self.store().alphabet().arity(symbol);
        self.match_rule(Rule::new(symbol, vec![Store::ANY; arity]), key);
    }

    fn listen(&mut self, set: StateId, listener: Listener) {
        let node = &mut self.nodes[index(set)];
        node.listeners.push(listener);
        if node.inhabited {
            self.enqueue(set);
        }
    }

    fn enqueue(&mut self, set: StateId) {
        let node = &mut self.nodes[index(set)];
        if !node.listeners.is_empty() && !std::mem::replace(&mut node.queued, true) {
            self.busy.push_back(id(index(set)));
        }
    }

    fn inhabit(&mut self, set: StateId) {
        let node = &mut self.nodes[index(set)];
        if !std::mem::replace(&mut node.inhabited, true) {
            self.woken.extend(node.waiters.drain(..));
            self.enqueue(set);
        }
    }

    fn offer(&mut self, rule: Rule, to: StateId) -> Result<(), Exhausted> {
        if !rule.args.contains(&Store::EMPTY) {
            let rule = id(self.rules.insert_full(rule).0);
            self.add_when_inhabited(rule, to);
        }
        self.spend(1)
    }

    fn add_when_inhabited(&mut self, rule: u32, to: StateId) {
        let mut drafts = self.rules[rule as usize].args.iter().filter_map(|arg| arg.as_draft());
        match drafts.find(|&node| !self.nodes[node].inhabited) {
            Some(empty) => self.nodes[empty].waiters.push(Waiter::Rule { rule, to }),
            None => self.add_rule(rule, to),
        }
    }

    fn add_rule(&mut self, rule: u32, to: StateId) {
        let node = &mut self.nodes[index(to)];
        let scanned = &node.rules[..node.rules.len().min(SCANNED)];
        let is_new = !scanned.contains(&rule)
            && (node.state.all_except.is_none()
                || !node.state.is_open_to(self.rules[rule as usize].symbol))
            && (scanned.len() < SCANNED || self.facts.insert((id(index(to)), rule)));
        if is_new {
            node.rules.push(rule);
            self.inhabit(to);
            self.enqueue(to);
        }
    }

    fn add_open(&mut self, except: &[Symbol], to: StateId) {
        let node = &mut self.nodes[index(to)];
        if node.state.open(except) {
            node.opened = true;
            self.inhabit(to);
            self.enqueue(to);
        }
    }

    fn send_rules(&mut self, from: usize) -> Result<(), Exhausted> {
        let node = &mut self.nodes[from];
        node.queued = false;
        let (rules, listeners) = (node.rules.len(), node.listeners.len());
        let sent = std::mem::replace(&mut node.sent, id(rules)) as usize;
        let synced = std::mem::replace(&mut node.synced, id(listeners)) as usize;
        let opened = std::mem::take(&mut node.opened);
        let first = if sent == rules && !opened { synced } else { 0 };
        for at in first..listeners {
            let node = &self.nodes[from];
            let (listener, is_new) = (node.listeners[at], at >= synced);
            if is_new && !node.state.ints.is_empty() {
                self.deliver_ints(&node.state.ints.clone(), listener);
            }
            if let (true, Some(except)) = (is_new || opened, &self.nodes[from].state.all_except) {
                self.deliver_open(&except.clone(), listener)?;
            }
            let unseen = if is_new { 0 } else { sent }..rules;
            self.spend(unseen.len())?;
            for position in unseen {
                self.deliver_rule(self.nodes[from].rules[position], listener)?;
            }
        }
        Ok(())
    }

    fn send_ints(&mut self, from: usize) -> Result<(), Exhausted> {
        let node = &mut self.nodes[from];
        let fresh = node.fresh_ints.drain(..).collect::<IntSet>().difference(&node.state.ints);
        node.state.ints = node.state.ints.union(&fresh);
        let listeners = node.synced as usize;
        for at in 0..listeners {
            self.deliver_ints(&fresh, self.nodes[from].listeners[at]);
        }
        self.spend(1 + listeners * fresh.intervals().len())
    }

    fn deliver_rule(&mut self, rule: u32, listener: Listener) -> Result<(), Exhausted> {
        match listener {
            Listener::Copy { to } => self.add_rule(rule, to),
            Listener::Push { symbol, index, to } if self.rules[rule as usize].symbol == symbol => {
                self.copy(self.rules[rule as usize].args[index as usize], to)?;
            }
            Listener::Meet { other, to } => self.meet_rule(rule, other, to)?,
            Listener::Rules { symbol, key } if self.rules[rule as usize].symbol == symbol => {
                self.woken.push(Waiter::Matched { key, rule })
            }
            Listener::Rules { .. } | Listener::Push { .. } | Listener::Ints { .. } => {}
        }
        Ok(())
    }

    fn deliver_open(&mut self, except: &[Symbol], listener: Listener) -> Result<(), Exhausted> {
        match listener {
            Listener::Copy { to } => self.add_open(except, to),
            Listener::Push { symbol, to, .. } if except.binary_search(&symbol).is_err() => {
                self.copy(Store::ANY, to)?
            }
            Listener::Meet { other, to } => self.meet_open(except, other, to)?,
            Listener::Rules { symbol, key } if except.binary_search(&symbol).is_err() => {
                self.match_open(symbol, key)
            }
            Listener::Rules { .. } | Listener::Push { .. } | Listener::Ints { .. } => {}
        }
        Ok(())
    }

    fn deliver_ints(&mut self, ints: &IntSet, listener: Listener) {
        match listener {
            Listener::Copy { to } => self.add_ints(ints, to),
            Listener::Meet { other, to } => {
                let common = self.look(other, |state| ints.intersection(&state.ints));
                self.add_ints(&common, to);
            }
            Listener::Ints { key } => self.woken.push(Waiter::IntsGrew(key)),
            Listener::Rules { .. } | Listener::Push { .. } => {}
        }
    }

    /// Reads the integers or the open part of a set.
    fn look<R>(&mut self, set: StateId, read: impl FnOnce(&State) -> R) -> R {
        match set.as_draft() {
            Some(node) => read(&self.nodes[node].state),
            None => read(&self.store()[set]),
        }
    }
}

fn index(node: StateId) -> usize {
    node.as_draft().expect("only nodes grow")
}
