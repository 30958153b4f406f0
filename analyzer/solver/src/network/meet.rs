//! Alternation: intersections of sets that are still growing.
//!
//! An intersection gets a node when something asks for it. It is known by the plain nodes and the
//! one finished state that it intersects, so however it is reached, it is built once. This is the
//! subset construction for alternating automata, and `n` plain nodes can give `2^n` others.

use pleach_automata::{Exhausted, StateId, Store, Symbol, deep};
use smallvec::{SmallVec, smallvec};

use super::{Conjunction, Kind, Listener, Network, NodeId, RuleId, Set, SetRule};
use crate::Host;

/// Passing over a rule with another root is one comparison, so this many cost a step.
const RULES_PER_STEP: usize = 8;
/// An intersection takes a node, two listeners and an entry in a table.
const STEPS_PER_INTERSECTION: usize = 8;

/// How far down the intersection of two growing sets looks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Intersections {
    Exact,
    /// This over-approximates, but creates no further nodes.
    Roots,
}

impl<H: Host, K: Copy> Network<H, K> {
    /// `a ∩ b`
    pub(crate) fn meet(&mut self, a: Set, b: Set) -> Result<Set, Exhausted> {
        match (a, b) {
            (Set::EMPTY, _) | (_, Set::EMPTY) => return Ok(Set::EMPTY),
            (Set::ANY, other) | (other, Set::ANY) => return Ok(other),
            _ if a == b => return Ok(a),
            _ => {}
        }
        let mut both = self.conjunction(a);
        let other = self.conjunction(b);
        both.finished =
            self.host.store().intersection(both.finished, other.finished, &mut self.budget)?;
        if both.finished == Store::EMPTY {
            return Ok(Set::EMPTY);
        }
        if !other.nodes.is_empty() {
            both.nodes.extend(other.nodes);
            both.nodes.sort_unstable();
            both.nodes.dedup();
        }
        self.set_for(both)
    }

    /// `set \ state`
    pub(crate) fn except(&mut self, set: Set, state: StateId) -> Result<Set, Exhausted> {
        let mut rest = self.conjunction(set);
        rest.finished = self.host.store().difference(rest.finished, state, &mut self.budget)?;
        if rest.finished == Store::EMPTY { Ok(Set::EMPTY) } else { self.set_for(rest) }
    }

    /// `to` gets what one rule has in common with `other`.
    pub(super) fn meet_rule(
        &mut self,
        rule: RuleId,
        other: Set,
        to: NodeId,
    ) -> Result<(), Exhausted> {
        match other.kind() {
            Kind::Node(node) => self.meet_rule_with_node(rule, node, to),
            Kind::Finished(state) => self.meet_rule_with_state(rule, state, to),
        }
    }

    /// `to` gets the members of `other` whose root is not in `except`.
    pub(super) fn meet_open(
        &mut self,
        except: &[Symbol],
        other: Set,
        to: NodeId,
    ) -> Result<(), Exhausted> {
        let mut rules: Vec<SetRule> = match other.kind() {
            Kind::Node(node) => {
                self.nodes[node].rules.iter().map(|&rule| self.rules[rule].clone()).collect()
            }
            Kind::Finished(state) => {
                self.store()[state].rules.iter().map(SetRule::finished).collect()
            }
        };
        if let Some(mut neither) = self.state(other).all_except.clone() {
            neither.extend(except);
            neither.sort_unstable();
            neither.dedup();
            self.add_open(&neither, to);
        }
        rules.retain(|rule| except.binary_search(&rule.symbol).is_err());
        for rule in rules {
            self.offer(rule, to)?;
        }
        Ok(())
    }

    fn meet_rule_with_node(
        &mut self,
        rule: RuleId,
        other: NodeId,
        to: NodeId,
    ) -> Result<(), Exhausted> {
        let symbol = self.rules[rule].symbol;
        if self.nodes[other].state.is_open_to(symbol) {
            self.add_rule(rule, to);
            return Ok(());
        }
        let count = self.nodes[other].rules.len();
        self.spend(count / RULES_PER_STEP)?;
        for position in 0..count {
            let other_rule = &self.rules[self.nodes[other].rules[position]];
            if other_rule.symbol == symbol {
                self.product(rule, &other_rule.clone(), to)?;
            }
        }
        Ok(())
    }

    fn meet_rule_with_state(
        &mut self,
        rule: RuleId,
        other: StateId,
        to: NodeId,
    ) -> Result<(), Exhausted> {
        let symbol = self.rules[rule].symbol;
        let state = &self.store()[other];
        match state.rules_for(symbol) {
            [] if state.is_open_to(symbol) => self.add_rule(rule, to),
            [] => {}
            [only] if only.args.iter().all(|&arg| arg == Store::ANY) => self.add_rule(rule, to),
            _ => {
                let state = self.store().state(other);
                for other_rule in state.rules_for(symbol) {
                    self.product(rule, &SetRule::finished(other_rule), to)?;
                }
            }
        }
        Ok(())
    }

    /// `f(A1, …, An) ∩ f(B1, …, Bn) = f(A1 ∩ B1, …, An ∩ Bn)`
    fn product(&mut self, rule: RuleId, other: &SetRule, to: NodeId) -> Result<(), Exhausted> {
        let mut product = self.rules[rule].clone();
        // Finished arguments go first: they can rule the pair out before any node is made for it.
        for is_first_round in [true, false] {
            for (arg, &other_arg) in product.args.iter_mut().zip(&other.args) {
                let are_finished = arg.as_node().is_none() && other_arg.as_node().is_none();
                if are_finished != is_first_round {
                    continue;
                }
                if are_finished || self.intersections == Intersections::Exact || *arg == Set::ANY {
                    *arg = self.meet_arguments(*arg, other_arg)?;
                }
                if *arg == Set::EMPTY {
                    return self.spend(1);
                }
            }
        }
        self.inherit_hull(rule, &product);
        self.offer(product, to)
    }

    pub(super) fn conjunction(&mut self, set: Set) -> Conjunction {
        match self.canonical(set).kind() {
            Kind::Finished(finished) => Conjunction { nodes: SmallVec::new(), finished },
            Kind::Node(node) => match &self.nodes[node].conjunction {
                Some(conjunction) => conjunction.clone(),
                None => Conjunction { nodes: smallvec![node], finished: Store::ANY },
            },
        }
    }

    /// A new node intersects the last node of the conjunction with the set for all the rest.
    fn set_for(&mut self, conjunction: Conjunction) -> Result<Set, Exhausted> {
        match (&conjunction.nodes[..], conjunction.finished) {
            ([], finished) => return Ok(Set::finished(finished)),
            (&[only], Store::ANY) => return Ok(only.into()),
            _ => {}
        }
        if let Some(&known) = self.meets.get(&conjunction) {
            return Ok(known.into());
        }
        self.spend(STEPS_PER_INTERSECTION + conjunction.nodes.len())?;
        let mut rest = conjunction.clone();
        let last = rest.nodes.pop().expect("there is a node");
        let rest = deep(|| self.set_for(rest))?;
        let to = self.node();
        self.listen(last, Listener::Meet { other: rest, to });
        if let Some(rest) = rest.as_node() {
            self.listen(rest, Listener::Meet { other: last.into(), to });
        }
        self.nodes[to].conjunction = Some(conjunction.clone());
        self.meets.insert(conjunction, to);
        Ok(to.into())
    }
}
