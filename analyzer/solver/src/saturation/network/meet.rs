//! Alternation: intersections of sets that are still growing.
//!
//! An intersection gets a node when something asks for it. It is known by the plain nodes and the
//! one finished state that it intersects, so however it is reached, it is built once.

use pleach_automata::{Exhausted, Rule, StateId, Store, Symbol};
use smallvec::{SmallVec, smallvec};

use super::{Listener, Network, index};
use crate::Host;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Conjunction {
    /// Sorted, and none of them an intersection.
    nodes: SmallVec<[StateId; 2]>,
    finished: StateId,
}

impl<H: Host> Network<H> {
    pub(crate) fn meet(&mut self, a: StateId, b: StateId) -> Result<StateId, Exhausted> {
        match (a, b) {
            (Store::EMPTY, _) | (_, Store::EMPTY) => return Ok(Store::EMPTY),
            (Store::ANY, other) | (other, Store::ANY) => return Ok(other),
            _ if a == b => return Ok(a),
            _ => {}
        }
        let (mut both, other) = (self.conjunction(a), self.conjunction(b));
        both.finished =
            self.host.store().intersection(both.finished, other.finished, &mut self.budget)?;
        if both.finished == Store::EMPTY {
            return Ok(Store::EMPTY);
        }
        if !other.nodes.is_empty() {
            both.nodes.extend(other.nodes);
            both.nodes.sort_unstable();
            both.nodes.dedup();
        }
        self.node_for(both)
    }

    pub(crate) fn except(&mut self, set: StateId, state: StateId) -> Result<StateId, Exhausted> {
        let mut rest = self.conjunction(set);
        rest.finished = self.host.store().difference(rest.finished, state, &mut self.budget)?;
        if rest.finished == Store::EMPTY { Ok(Store::EMPTY) } else { self.node_for(rest) }
    }

    /// `to` gets what one rule has in common with `other`.
    pub(super) fn meet_rule(
        &mut self,
        number: u32,
        other: StateId,
        to: StateId,
    ) -> Result<(), Exhausted> {
        let symbol = self.rules[number as usize].symbol;
        if let Some(node) = other.as_draft() {
            if self.nodes[node].state.is_open_to(symbol) {
                self.add_rule(number, to);
                return Ok(());
            }
            let count = self.nodes[node].rules.len();
            self.spend(count / 8)?;
            for position in 0..count {
                let rival = &self.rules[self.nodes[node].rules[position] as usize];
                if rival.symbol == symbol {
                    self.meet_rules(number, &rival.clone(), to)?;
                }
            }
            return Ok(());
        }
        let state = &self.store()[other];
        match state.rules_for(symbol) {
            [] if state.is_open_to(symbol) => self.add_rule(number, to),
            [] => {}
            [only] if only.args.iter().all(|&arg| arg == Store::ANY) => self.add_rule(number, to),
            _ => {
                let state = self.store().state(other);
                state
                    .rules_for(symbol)
                    .iter()
                    .try_for_each(|rival| self.meet_rules(number, rival, to))?;
            }
        }
        Ok(())
    }

    /// `to` gets the members of `other` whose root is not in `except`.
    pub(super) fn meet_open(
        &mut self,
        except: &[Symbol],
        other: StateId,
        to: StateId,
    ) -> Result<(), Exhausted> {
        let (mut rules, other_except) =
            self.look(other, |state| (state.rules.clone(), state.all_except.clone()));
        if let Some(node) = other.as_draft() {
            rules.extend(
                self.nodes[node].rules.iter().map(|&rule| self.rules[rule as usize].clone()),
            );
        }
        if let Some(mut neither) = other_except {
            neither.extend(except);
            neither.sort_unstable();
            neither.dedup();
            self.add_open(&neither, to);
        }
        rules.retain(|rule| except.binary_search(&rule.symbol).is_err());
        rules.into_iter().try_for_each(|rule| self.offer(rule, to))
    }

    fn meet_rules(&mut self, number: u32, rival: &Rule, to: StateId) -> Result<(), Exhausted> {
        let mut rule = self.rules[number as usize].clone();
        // Finished arguments go first: they can rule the pair out before any node is made for it.
        for finished in [true, false] {
            for (arg, &other) in rule.args.iter_mut().zip(&rival.args) {
                if finished != (arg.as_draft().is_none() && other.as_draft().is_none()) {
                    continue;
                }
                if finished || !self.coarse || *arg == Store::ANY {
                    *arg = self.meet(*arg, other)?;
                }
                if *arg == Store::EMPTY {
                    return self.spend(1);
                }
            }
        }
        self.offer(rule, to)
    }

    fn conjunction(&self, set: StateId) -> Conjunction {
        let Some(node) = set.as_draft() else {
            return Conjunction { nodes: SmallVec::new(), finished: set };
        };
        let own = || Conjunction { nodes: smallvec![set], finished: Store::ANY };
        self.nodes[node].conjunction.clone().unwrap_or_else(own)
    }

    fn node_for(&mut self, conjunction: Conjunction) -> Result<StateId, Exhausted> {
        match (&conjunction.nodes[..], conjunction.finished) {
            ([], finished) => return Ok(finished),
            (&[only], Store::ANY) => return Ok(only),
            _ => {}
        }
        if let Some(&known) = self.meets.get(&conjunction) {
            return Ok(known);
        }
        self.spend(8 + conjunction.nodes.len())?;
        let mut rest = conjunction.clone();
        let last = rest.nodes.pop().expect("there is a node");
        let rest = pleach_automata::deep(|| self.node_for(rest))?;
        let to = self.node();
        self.listen(last, Listener::Meet { other: rest, to });
        if rest.as_draft().is_some() {
            self.listen(rest, Listener::Meet { other: last, to });
        }
        self.nodes[index(to)].conjunction = Some(conjunction.clone());
        self.meets.insert(conjunction, to);
        Ok(to)
    }
}
