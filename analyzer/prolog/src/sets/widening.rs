//! Keeps sets small, and makes growing ones stop.
//!
//! A set is generalised as a type graph is widened (Janssens and Bruynooghe, 1992): it gets one rule for
//! each functor, and a part that has a functor of a part around it is merged with that one.

use std::collections::BTreeSet;

use pleach_automata::{IntSet, Rule, State, StateId, Store, Symbol};
use rustc_hash::FxHashSet;

use super::Sets;

/// A set with more states or rules is generalised.
const MOST_STATES: usize = 48;
const MOST_RULES: usize = 400;
/// More atoms or strings than this in one place stand for all.
const MOST_CONSTANTS: usize = 200;
/// Generalising looks no deeper, and at no more rules.
const DEEPEST: usize = 8;
const MOST_VISITS: usize = 6_000;
/// How often a set may grow as it likes, and how often generalised. After that it is cut off ever higher.
const FREE_ROUNDS: usize = 1;
const GENERALISED_ROUNDS: usize = 8;
const FIRST_CUT: usize = 3;

impl Sets {
    /// A superset of moderate size.
    pub(crate) fn bounded(&mut self, set: StateId) -> StateId {
        if let Some(&known) = self.bounded.get(&set) {
            return known;
        }
        let mut bounded = set;
        if self.is_large(bounded) {
            bounded = self.generalised(set);
        }
        for depth in (1..=FIRST_CUT).rev() {
            if self.is_large(bounded) {
                bounded = self.cut(bounded, depth);
            }
        }
        self.bounded.insert(set, bounded);
        bounded
    }

    /// A superset of both, for a set that has grown in so many rounds before. In the end it is `any`.
    pub(crate) fn widened(&mut self, old: StateId, new: StateId, rounds: usize) -> StateId {
        let mut union = self.store.union(&[old, new]);
        if rounds >= FREE_ROUNDS {
            union = self.generalised(union);
        }
        if let Some(late) = rounds.checked_sub(GENERALISED_ROUNDS) {
            union = self.cut(union, FIRST_CUT.saturating_sub(late / 2));
        }
        self.bounded(union)
    }

    /// Only the outer levels, with `any` below them.
    pub(crate) fn cut(&mut self, set: StateId, depth: usize) -> StateId {
        if depth == 0 {
            return Store::ANY;
        }
        let state = self.store.state(set);
        let mut outer = self.leaves(&[set]);
        for group in Vec::from_iter(state.groups().filter(|group| !self.is_leaf(&group[0]))) {
            let symbol = group[0].symbol;
            let args = (0..group[0].args.len()).map(|position| {
                let part = self.store.project(set, symbol, position);
                self.cut(part, depth - 1)
            });
            outer.rules.push(Rule::new(symbol, args));
        }
        let outer = self.store.insert(outer);
        let list = self.named("list");
        if self.is_subset(set, list) { self.meet(outer, list) } else { outer }
    }

    fn is_large(&self, set: StateId) -> bool {
        let mut seen = FxHashSet::from_iter([set]);
        let mut pending = vec![set];
        let mut rules = 0;
        while let Some(state) = pending.pop().map(|it| &self.store[it]) {
            rules += state.rules.len();
            pending.extend(state.children().filter(|&it| seen.insert(it)));
            if seen.len() > MOST_STATES || rules > MOST_RULES {
                return true;
            }
        }
        false
    }

    fn generalised(&mut self, set: StateId) -> StateId {
        if let Some(&known) = self.generalised.get(&set) {
            return known;
        }
        let mut folding = Folding { sets: self, drafts: Vec::new(), path: Vec::new(), visits: 0 };
        let root =
            folding.part(BTreeSet::from([set]), Edge::Other).expect("nothing is around the root");
        let drafts = folding.drafts;
        let folded = root.as_draft().map_or(root, |draft| self.store.import(drafts)[draft]);
        // The roots need not be lost, so a list stays one that is not empty.
        let mut state = State::clone(&self.store[folded]);
        let original = &self.store[set];
        state.rules.retain(|rule| {
            !original.rules_for(rule.symbol).is_empty() || original.is_open_to(rule.symbol)
        });
        if original.ints.is_empty() {
            state.ints = IntSet::default();
        }
        let generalised =
            if state == self.store[folded] { folded } else { self.store.insert(state) };
        self.generalised.insert(set, generalised);
        generalised
    }

    fn is_leaf(&self, rule: &Rule) -> bool {
        rule.args.is_empty()
            || rule.symbol == self.symbols.atom
            || rule.symbol == self.symbols.string
    }

    /// All of the sets but their compounds. Several integers become a range that cannot grow far.
    fn leaves(&mut self, sets: &[StateId]) -> State {
        let mut leaves = State::default();
        for state in sets.iter().map(|&set| &self.store[set]) {
            leaves.ints = leaves.ints.union(&state.ints);
            leaves.rules.extend(state.rules.iter().filter(|rule| self.is_leaf(rule)).cloned());
            state.all_except.iter().for_each(|except| _ = leaves.open(except));
        }
        if !leaves.ints.is_empty() && leaves.ints.as_single().is_none() {
            let ranges = [Some(1), Some(0), None].map(|low| IntSet::range(low, None));
            leaves.ints =
                ranges.into_iter().find(|range| leaves.ints.is_subset(range)).unwrap_or_default();
        }
        let leaves = self.store.insert(leaves);
        let mut leaves = State::clone(&self.store[leaves]);
        for arg in leaves.rules.iter_mut().flat_map(|rule| &mut rule.args) {
            if self.store[*arg].rules.len() > MOST_CONSTANTS {
                *arg = Store::ANY;
            }
        }
        leaves
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Edge {
    Tail,
    Other,
}

struct Folding<'s> {
    sets: &'s mut Sets,
    drafts: Vec<State>,
    /// The parts around the one that is being made.
    path: Vec<Part>,
    visits: usize,
}

struct Part {
    members: BTreeSet<StateId>,
    functors: BTreeSet<Symbol>,
    draft: usize,
}

impl Folding<'_> {
    /// The union of the members, generalised. An error is the position on the path of a part that has got
    /// more members, and must be made again.
    fn part(&mut self, mut members: BTreeSet<StateId>, edge: Edge) -> Result<StateId, usize> {
        loop {
            self.visits +=
                members.iter().map(|&it| 1 + self.sets.store[it].rules.len()).sum::<usize>();
            if members.contains(&Store::ANY)
                || self.path.len() > DEEPEST
                || self.visits > MOST_VISITS
            {
                return Ok(Store::ANY);
            }
            let rules = members.iter().flat_map(|&member| &self.sets.store[member].rules);
            let functors =
                BTreeSet::from_iter(rules.filter(|it| !self.sets.is_leaf(it)).map(|it| it.symbol));
            if let Some(position) = self.similar(&functors, edge) {
                let outer = &mut self.path[position];
                if members.is_subset(&outer.members) {
                    return Ok(StateId::draft(outer.draft));
                }
                outer.members.extend(members);
                return Err(position);
            }
            let mut state = self.sets.leaves(&Vec::from_iter(members.iter().copied()));
            if functors.is_empty() {
                return Ok(self.sets.store.insert(state));
            }
            let draft = self.drafts.len();
            self.drafts.push(State::default());
            self.path.push(Part { members, functors, draft });
            let outcome = self.add_compounds(&mut state);
            members = self.path.pop().expect("it was just pushed").members;
            match outcome {
                Ok(()) => {
                    self.drafts[draft] = state;
                    return Ok(StateId::draft(draft));
                }
                Err(position) if position == self.path.len() => self.drafts.truncate(draft),
                Err(position) => return Err(position),
            }
        }
    }

    fn add_compounds(&mut self, state: &mut State) -> Result<(), usize> {
        let own = self.path.last().expect("a part is being made");
        let (members, functors) = (own.members.clone(), own.functors.clone());
        for functor in functors {
            if state.is_open_to(functor) {
                continue;
            }
            let mut args = Vec::new();
            for position in 0..self.sets.store.alphabet().arity(functor) {
                let rules = members.iter().flat_map(|&it| self.sets.store[it].rules_for(functor));
                let inner = rules.map(|rule| rule.args[position]).collect();
                let is_tail = functor == self.sets.symbols.cons && position == 1;
                args.push(self.part(inner, if is_tail { Edge::Tail } else { Edge::Other })?);
            }
            state.rules.push(Rule::new(functor, args));
        }
        Ok(())
    }

    /// Lists, pairs and dicts nest without being of one type, so a list is merged only with its tails.
    fn similar(&self, functors: &BTreeSet<Symbol>, edge: Edge) -> Option<usize> {
        let symbols = self.sets.symbols;
        if edge == Edge::Tail && functors.contains(&symbols.cons) {
            return Some(self.path.len() - 1);
        }
        let is_telling =
            |functor: &Symbol| ![symbols.cons, symbols.pair, symbols.dict].contains(functor);
        self.path.iter().rposition(|part| part.functors.intersection(functors).any(is_telling))
    }
}
