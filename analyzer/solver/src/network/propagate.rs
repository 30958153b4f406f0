//! The worklist: adds members to nodes, and passes them on to the listeners.

use pleach_automata::{Exhausted, IntSet, Symbol, id};

use super::{Event, Listener, Network, NodeId, RuleId, Set, SetRule, Waiter};
use crate::Host;

/// Searching up to this many rules of a node is quicker than hashing.
pub(super) const SCANNED: usize = 8;

impl<H: Host, K: Copy> Network<H, K> {
    /// Works until there is something for the caller to do.
    pub(crate) fn advance(&mut self) -> Result<Event<K>, Exhausted> {
        loop {
            if let Some(waiter) = self.woken.pop() {
                match waiter {
                    Waiter::Enable(key) => return Ok(Event::Enabled(key)),
                    Waiter::IntsGrew(key) => return Ok(Event::IntsGrew(key)),
                    Waiter::Matched { key, rule } => {
                        return Ok(Event::Matched(key, self.rules[rule].clone()));
                    }
                    Waiter::Rule { rule, to } => self.add_when_inhabited(rule, to),
                    Waiter::Merge { rule, to } => self.merge_rule(rule, to)?,
                }
            } else if self.collapse.is_due(self.spent) {
                self.collapse_cycles();
            } else if let Some(node) = self.rule_queue.pop_front() {
                self.send_rules(node)?;
            } else if let Some(node) = self.int_queue.pop_front() {
                self.send_ints(node)?;
            } else {
                return Ok(Event::Quiet);
            }
        }
    }

    pub(crate) fn add_ints(&mut self, ints: &IntSet, to: NodeId) {
        let to = self.find(to);
        let node = &mut self.nodes[to];
        if ints.is_subset(&node.state.ints) {
            return;
        }
        if node.fresh_ints.is_empty() {
            self.int_queue.push_back(to);
        }
        node.fresh_ints.extend_from_slice(ints.intervals());
        self.inhabit(to);
    }

    /// Gives a node a rule, as soon as all the rule's arguments are inhabited.
    pub(super) fn offer(&mut self, rule: SetRule, to: NodeId) -> Result<(), Exhausted> {
        if !rule.args.contains(&Set::EMPTY) {
            let rule = self.rules.intern(rule);
            self.add_when_inhabited(rule, to);
        }
        self.spend(1)
    }

    /// The rule's arguments must be inhabited, and the node not merged.
    pub(super) fn add_rule(&mut self, rule: RuleId, to: NodeId) {
        let node = &mut self.nodes[to];
        debug_assert!(!node.is_merged);
        let scanned = &node.rules[..node.rules.len().min(SCANNED)];
        if scanned.contains(&rule) {
            return;
        }
        if node.state.all_except.is_some() && node.state.is_open_to(self.rules[rule].symbol) {
            return;
        }
        if scanned.len() == SCANNED && !self.facts.insert((to, rule)) {
            return;
        }
        if self.must_merge(rule, to) {
            self.woken.push(Waiter::Merge { rule, to });
            return;
        }
        self.nodes[to].rules.push(rule);
        self.inhabit(to);
        self.enqueue(to);
    }

    /// Gives a node all terms whose root is not in `except`.
    pub(super) fn add_open(&mut self, except: &[Symbol], to: NodeId) {
        let node = &mut self.nodes[to];
        debug_assert!(!node.is_merged);
        if node.state.open(except) {
            node.has_opened = true;
            self.inhabit(to);
            self.enqueue(to);
        }
    }

    pub(super) fn listen(&mut self, node: NodeId, listener: Listener<K>) {
        let node = self.find(node);
        self.nodes[node].listeners.push(listener);
        if self.nodes[node].is_inhabited {
            self.enqueue(node);
        }
    }

    pub(super) fn match_rule(&mut self, rule: SetRule, key: K) {
        let rule = self.rules.intern(rule);
        self.woken.push(Waiter::Matched { key, rule });
    }

    /// A set that is open to a symbol has the rule `symbol(any, …, any)`.
    pub(super) fn match_open(&mut self, symbol: Symbol, key: K) {
        let arity = self.store().alphabet().arity(symbol);
        self.match_rule(SetRule::new(symbol, std::iter::repeat_n(Set::ANY, arity)), key);
    }

    fn enqueue(&mut self, id: NodeId) {
        let node = &mut self.nodes[id];
        if !node.is_queued && !node.listeners.is_empty() {
            node.is_queued = true;
            self.rule_queue.push_back(id);
        }
    }

    fn inhabit(&mut self, id: NodeId) {
        let node = &mut self.nodes[id];
        if !node.is_inhabited {
            node.is_inhabited = true;
            self.woken.extend(node.waiters.drain(..));
            self.enqueue(id);
        }
    }

    pub(super) fn add_when_inhabited(&mut self, rule: RuleId, to: NodeId) {
        let mut args = self.rules[rule].args.iter().filter_map(|arg| arg.as_node());
        if let Some(empty) = args.find(|&arg| !self.nodes[arg].is_inhabited) {
            self.nodes[empty].waiters.push(Waiter::Rule { rule, to });
        } else {
            let to = self.find(to);
            self.add_rule(rule, to);
        }
    }

    /// Brings all listeners of a node up to date, but for its fresh integers.
    fn send_rules(&mut self, from: NodeId) -> Result<(), Exhausted> {
        let node = &mut self.nodes[from];
        let rules = node.rules.len();
        let listeners = node.listeners.len();
        let sent = node.sent as usize;
        let synced = node.synced as usize;
        let has_opened = node.has_opened;
        node.sent = id(rules);
        node.synced = id(listeners);
        node.has_opened = false;
        node.is_queued = false;

        let has_grown = sent < rules || has_opened;
        let first_listener = if has_grown { 0 } else { synced };
        for position in first_listener..listeners {
            let node = &self.nodes[from];
            let listener = node.listeners[position];
            let is_new = position >= synced;
            if is_new && !node.state.ints.is_empty() {
                self.deliver_ints(&node.state.ints.clone(), listener);
            }
            if (is_new || has_opened)
                && let Some(except) = &self.nodes[from].state.all_except
            {
                self.deliver_open(&except.clone(), listener)?;
            }
            let first_rule = if is_new { 0 } else { sent };
            self.spend(rules - first_rule)?;
            for unseen in first_rule..rules {
                self.deliver_rule(self.nodes[from].rules[unseen], listener)?;
            }
        }
        Ok(())
    }

    fn send_ints(&mut self, from: NodeId) -> Result<(), Exhausted> {
        let node = &mut self.nodes[from];
        let added: IntSet = node.fresh_ints.drain(..).collect();
        let fresh = added.difference(&node.state.ints);
        node.state.ints = node.state.ints.union(&fresh);
        let listeners = node.synced as usize;
        for position in 0..listeners {
            self.deliver_ints(&fresh, self.nodes[from].listeners[position]);
        }
        self.spend(1 + listeners * fresh.intervals().len())
    }

    /// Resolves a listener's clause with the pop clause `from(f(x1, …, xn)) ⇐ Q1(x1), …, Qn(xn)`.
    fn deliver_rule(&mut self, rule: RuleId, listener: Listener<K>) -> Result<(), Exhausted> {
        match listener {
            // to(x) ⇐ from(x) gives to(f(x1, …, xn)) ⇐ Q1(x1), …, Qn(xn).
            Listener::Copy { to } => self.add_rule(rule, to),
            // to(xi) ⇐ from(f(x1, …, xn)) gives to(x) ⇐ Qi(x), as every Q is inhabited.
            Listener::Push { symbol, index, to } if self.rules[rule].symbol == symbol => {
                self.copy(self.rules[rule].args[index as usize], to)?;
            }
            Listener::Meet { other, to } => self.meet_rule(rule, other, to)?,
            Listener::Rules { symbol, key } if self.rules[rule].symbol == symbol => {
                self.woken.push(Waiter::Matched { key, rule });
            }
            Listener::Rules { .. } | Listener::Push { .. } | Listener::Ints { .. } => {}
        }
        Ok(())
    }

    /// The same for `from(f(x1, …, xn))`, with any arguments and any `f` not in `except`.
    fn deliver_open(&mut self, except: &[Symbol], listener: Listener<K>) -> Result<(), Exhausted> {
        let is_open_to = |symbol| except.binary_search(&symbol).is_err();
        match listener {
            Listener::Copy { to } => self.add_open(except, to),
            Listener::Push { symbol, to, .. } if is_open_to(symbol) => self.copy(Set::ANY, to)?,
            Listener::Meet { other, to } => self.meet_open(except, other, to)?,
            Listener::Rules { symbol, key } if is_open_to(symbol) => self.match_open(symbol, key),
            Listener::Rules { .. } | Listener::Push { .. } | Listener::Ints { .. } => {}
        }
        Ok(())
    }

    fn deliver_ints(&mut self, ints: &IntSet, listener: Listener<K>) {
        match listener {
            Listener::Copy { to } => self.add_ints(ints, to),
            Listener::Meet { other, to } => {
                let common = ints.intersection(&self.state(other).ints);
                self.add_ints(&common, to);
            }
            Listener::Ints { key } => self.woken.push(Waiter::IntsGrew(key)),
            Listener::Rules { .. } | Listener::Push { .. } => {}
        }
    }
}
