//! Adds states that refer to each other.
//!
//! Components are added children first. A state outside any cycle is shared like any other. A
//! cycle is trimmed, reduced by simulation, put in a canonical order, and shared as a whole.

use std::{hash::BuildHasher, sync::Arc};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Store, Traits, reduce::MERGE_DEPTH, short_hash};
use crate::{Automaton, Rule, State, StateId, Symbol, emptiness::inhabited, graph::Graph};

/// The cycles added so far, as drafts in canonical order, each with the first of its states.
pub(super) type Cycles = FxHashMap<Vec<State>, StateId>;

const CYCLIC: Traits = Traits { single: false, shallow: false, cyclic: true };

/// A state is compared with at most this many that have the same roots.
const MOST_TWINS: usize = 24;

/// What has been done to a cycle so far. Each step may break it into smaller ones.
#[derive(Clone, Copy)]
enum Stage {
    Raw,
    Trimmed,
    Reduced,
}

impl Store {
    /// Adds states whose rules mention this store's states and, by [`StateId::draft`], each other.
    /// Returns the least set for each.
    ///
    /// ```
    /// use pleach_automata::{Rule, State, StateId, Store};
    ///
    /// let mut store = Store::new();
    /// let (z, s) = (store.symbol("z", 0), store.symbol("s", 1));
    /// let after = |draft| State {
    ///     rules: vec![Rule::new(z, []), Rule::new(s, [StateId::draft(draft)])],
    ///     ..State::default()
    /// };
    /// let naturals = store.import(vec![after(0)])[0];
    /// assert_eq!(store.import(vec![after(1), after(0)]), [naturals, naturals]);
    /// ```
    pub fn import(&mut self, drafts: Vec<State>) -> Vec<StateId> {
        self.import_at(drafts, Stage::Raw)
    }

    /// Copies a set from another automaton, matching symbols by name and arity.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let automaton: Automaton = "S = f(a)".parse().unwrap();
    /// let mut store = Store::new();
    /// let set = store.adopt(&automaton, automaton.finals()[0]);
    /// assert_eq!(store.automaton().smallest(set, &[]).unwrap().text(store.alphabet(), 80), "f(a)");
    /// ```
    pub fn adopt(&mut self, automaton: &Automaton, state: StateId) -> StateId {
        let (states, alphabet) = (automaton.numbered([state]), automaton.alphabet());
        let mut symbol =
            |symbol: Symbol| self.symbol(alphabet.name(symbol), alphabet.arity(symbol));
        let draft = |state: &StateId| {
            StateId::draft(states.get_index_of(state).expect("children are reachable"))
        };
        let drafts = states.iter().map(|&state| {
            let State { ints, rules, all_except } = &automaton[state];
            let rules = rules
                .iter()
                .map(|rule| Rule::new(symbol(rule.symbol), rule.args.iter().map(draft)))
                .collect();
            let mut all_except: Option<Vec<_>> =
                all_except.as_ref().map(|except| except.iter().map(|&it| symbol(it)).collect());
            all_except.iter_mut().for_each(|except| except.sort_unstable());
            State { ints: ints.clone(), rules, all_except }
        });
        let drafts = drafts.collect();
        self.import(drafts)[0]
    }

    fn import_at(&mut self, mut drafts: Vec<State>, stage: Stage) -> Vec<StateId> {
        if drafts.iter().all(|draft| draft.children().all(|child| child.as_draft().is_none())) {
            return drafts.into_iter().map(|draft| self.insert(draft)).collect();
        }
        let graph = Graph::new(drafts.len(), |index| {
            drafts[index].children().filter_map(StateId::as_draft)
        });
        let mut added = vec![Self::EMPTY; drafts.len()];
        for component in graph.components(0..drafts.len()).iter() {
            for (position, member) in component.members().enumerate() {
                added[member] = StateId::draft(position);
            }
            let mut members = component.members().map(|member| {
                let mut draft = std::mem::take(&mut drafts[member]);
                draft.rename(|arg| arg.as_draft().map_or(arg, |index| added[index]));
                draft
            });
            if component.cyclic {
                let cycle = members.collect();
                for (member, state) in component.members().zip(self.import_cycle(cycle, stage)) {
                    added[member] = state;
                }
            } else if let Some(draft) = members.next() {
                added[component.first()] = self.insert(draft);
            }
        }
        added
    }

    fn import_cycle(&mut self, mut cycle: Vec<State>, stage: Stage) -> Vec<StateId> {
        match stage {
            Stage::Raw if trim(&mut cycle) => self.import_at(cycle, Stage::Trimmed),
            Stage::Raw | Stage::Trimmed => self.reduce_cycle(cycle),
            Stage::Reduced => self.share_cycle(cycle),
        }
    }

    fn reduce_cycle(&mut self, mut cycle: Vec<State>) -> Vec<StateId> {
        if let [only] = &mut cycle[..]
            && only.all_except.is_none()
            && only.rules.len() <= 4
        {
            only.sort();
            if let Some(&known) = self.cycles.get(&cycle) {
                return vec![known];
            }
        }
        // Simulation works on stored states, so the cycle is stored on trial.
        let first = self.traits.len();
        let trial = StateId::new(first)..StateId::new(first + cycle.len());
        for draft in cycle {
            self.push(placed(draft, first), CYCLIC);
        }
        let twins = self.twins(first);
        let mut reduced = Vec::new();
        let mut drafts = vec![Self::EMPTY; twins.len()];
        for index in (0..twins.len()).filter(|&index| twins[index].index() == first + index) {
            let mut state = self[twins[index]].clone();
            state.rename(|arg| if trial.contains(&arg) { twins[arg.index() - first] } else { arg });
            self.reduce(&mut state, MERGE_DEPTH, Some(&trial));
            drafts[index] = StateId::draft(reduced.len());
            reduced.push(state);
        }
        let to_draft = |state: StateId| {
            if trial.contains(&state) { drafts[state.index() - first] } else { state }
        };
        reduced.iter_mut().for_each(|state| state.rename(to_draft));
        let nothing = self.state(Self::EMPTY);
        self.automaton.states[first..trial.end.index()].fill_with(|| Arc::clone(&nothing));

        let added = self.import_at(reduced, Stage::Reduced);
        twins
            .iter()
            .map(|&twin| to_draft(twin).as_draft().map_or(twin, |index| added[index]))
            .collect()
    }

    /// For each state from `first` on, the earliest one that simulates it and that it simulates.
    /// The candidates are the cycle's own states and the recursive sets that it mentions.
    fn twins(&mut self, first: usize) -> Vec<StateId> {
        let cycle = || (first..self.traits.len()).map(StateId::new);
        let mut older: Vec<StateId> = cycle()
            .flat_map(|state| self[state].children())
            .filter(|child| child.index() < first && self.traits[child.index()].cyclic)
            .collect();
        older.sort_unstable();
        older.dedup();
        let cycle: Vec<_> = cycle().collect();
        if older.is_empty() && cycle.len() == 1 {
            return cycle;
        }
        let mut by_roots: FxHashMap<u64, Vec<StateId>> = FxHashMap::default();
        for state in older {
            by_roots.entry(roots_hash(&self[state])).or_default().push(state);
        }
        let twin = |state: StateId| {
            let alike = by_roots.entry(roots_hash(&self[state])).or_default();
            let mut candidates = alike.iter().copied().take(MOST_TWINS);
            candidates
                .find(|&other| self.simulated(state, other) && self.simulated(other, state))
                .unwrap_or_else(|| {
                    alike.push(state);
                    state
                })
        };
        cycle.into_iter().map(twin).collect()
    }

    fn share_cycle(&mut self, mut cycle: Vec<State>) -> Vec<StateId> {
        let order = canonical_order(&cycle);
        let mut ranks = vec![0; cycle.len()];
        for (rank, &index) in order.iter().enumerate() {
            ranks[index] = rank;
        }
        let renamed = order.iter().map(|&index| {
            let mut state = std::mem::take(&mut cycle[index]);
            state.rename(|arg| arg.as_draft().map_or(arg, |index| StateId::draft(ranks[index])));
            state.sort();
            state
        });
        let key: Vec<State> = renamed.collect();
        let first = self.cycles.get(&key).copied().unwrap_or_else(|| {
            let first = self.traits.len();
            for draft in &key {
                let state = placed(draft.clone(), first);
                let hash = short_hash(&state);
                let id = self.push(state, CYCLIC);
                self.register(hash, id);
            }
            self.cycles.insert(key, StateId::new(first));
            StateId::new(first)
        });
        ranks.iter().map(|rank| StateId::new(first.index() + rank)).collect()
    }
}

/// Drops the rules that build no term or that the open part covers. Says whether there were any.
fn trim(cycle: &mut [State]) -> bool {
    let count = |cycle: &[State]| cycle.iter().map(|state| state.rules.len()).sum::<usize>();
    let before = count(cycle);
    for state in cycle.iter_mut() {
        let mut rules = std::mem::take(&mut state.rules);
        rules.retain(|rule| !rule.args.contains(&Store::EMPTY) && !state.is_open_to(rule.symbol));
        state.rules = rules;
    }
    let inhabited = inhabited(&cycle.iter().collect::<Vec<_>>(), StateId::as_draft);
    for state in cycle.iter_mut() {
        state.rules.retain(|rule| {
            rule.args
                .iter()
                .all(|arg| arg.as_draft().is_none_or(|index| inhabited[index].is_some()))
        });
    }
    count(cycle) < before
}

/// The draft as it reads once its cycle is stored from position `first`.
fn placed(mut draft: State, first: usize) -> State {
    draft.rename(|arg| arg.as_draft().map_or(arg, |index| StateId::new(first + index)));
    draft.sort();
    draft
}

fn roots_hash(state: &State) -> u64 {
    let roots =
        state.groups().fold(0, |hash, group| FxBuildHasher.hash_one((hash, group[0].symbol)));
    FxBuildHasher.hash_one((&state.ints, &state.all_except, roots))
}

/// Orders a cycle by a hash of each state's neighbourhood. A tie costs sharing, not correctness.
fn canonical_order(cycle: &[State]) -> Vec<usize> {
    let mut colours = vec![0_u64; cycle.len()];
    for _ in 1..cycle.len().min(8) {
        let colour =
            |arg: &StateId| arg.as_draft().map_or(arg.index() as u64, |index| colours[index]);
        let recolour = |state: &State| {
            let rules = state.rules.iter().map(|rule| {
                let root = FxBuildHasher.hash_one(rule.symbol);
                rule.args.iter().fold(root, |hash, arg| FxBuildHasher.hash_one((hash, colour(arg))))
            });
            FxBuildHasher.hash_one((
                &state.ints,
                &state.all_except,
                rules.fold(0, u64::wrapping_add),
            ))
        };
        colours = cycle.iter().map(recolour).collect();
    }
    let mut order: Vec<usize> = (0..cycle.len()).collect();
    order.sort_by_key(|&index| colours[index]);
    order
}
