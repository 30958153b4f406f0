//! Adds states that refer to each other.
//!
//! Components are added children first. A state outside any cycle is shared like any other. A
//! cycle is trimmed, reduced by simulation, put in a canonical order, and shared as a whole.

use std::{hash::BuildHasher, ops::Range};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{
    ShortHash, Store, Traits,
    draft::{Draft, DraftId, canonical_order, inhabited_drafts, trim},
    reduce::MERGE_DEPTH,
};
use crate::{
    Alphabet, Automaton, IntSet, Rule, State, StateId, Symbol,
    alphabet::Meaning,
    graph::Graph,
    ids::{Id, IdVec},
};

/// The cycles added so far, as drafts in canonical order, each with the first of its states.
pub(super) type Cycles = FxHashMap<Vec<Draft>, StateId>;

const CYCLIC: Traits = Traits { single: false, shallow: false, cyclic: true };

/// A state is compared with at most this many that have the same roots, which keeps the
/// number of comparisons linear in the cycle.
const MOST_CANDIDATES: usize = 24;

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
    /// let z = store.symbol("z", 0);
    /// let s = store.symbol("s", 1);
    /// let after = |draft| State {
    ///     rules: vec![Rule::new(z, []), Rule::new(s, [StateId::draft(draft)])],
    ///     ..State::default()
    /// };
    /// let naturals = store.import(vec![after(0)])[0];
    /// assert_eq!(store.import(vec![after(1), after(0)]), [naturals, naturals]);
    /// ```
    pub fn import(&mut self, drafts: Vec<State>) -> Vec<StateId> {
        self.import_drafts(drafts.into_iter().map(Draft::new).collect())
    }

    /// Copies a set from another automaton, matching symbols by name and arity. The stand-ins of
    /// [`Store::export`] become integers and open parts again.
    pub fn adopt(&mut self, automaton: &Automaton, state: StateId) -> StateId {
        let states = automaton.numbered([state]);
        let alphabet = automaton.alphabet();
        let draft_of = |state: &StateId| {
            StateId::draft(states.get_index_of(state).expect("children are reachable"))
        };
        let mut drafts = Vec::with_capacity(states.len());
        for &state in &states {
            let state = &automaton[state];
            let mut copy = State { ints: state.ints.clone(), ..State::default() };
            copy.rules.reserve_exact(state.rules.len());
            let mut ranges = Vec::new();
            for rule in &state.rules {
                match alphabet.meaning(rule.symbol) {
                    Meaning::Itself => {
                        let symbol = self.adopt_symbol(alphabet, rule.symbol);
                        copy.rules.push(Rule::new(symbol, rule.args.iter().map(draft_of)));
                    }
                    Meaning::Ints(range) => ranges.push(range),
                    Meaning::OtherConstructors => {
                        copy.open(&self.adopt_symbols(alphabet, alphabet.ordinary_symbols()));
                    }
                }
            }
            if !ranges.is_empty() {
                copy.ints = copy.ints.union(&IntSet::from_iter(ranges));
            }
            if let Some(except) = &state.all_except {
                copy.open(&self.adopt_symbols(alphabet, except.iter().copied()));
            }
            drafts.push(Draft::new(copy));
        }
        self.import_drafts(drafts)[0]
    }

    fn adopt_symbol(&mut self, alphabet: &Alphabet, symbol: Symbol) -> Symbol {
        self.symbol(alphabet.name(symbol), alphabet.arity(symbol))
    }

    /// The result is sorted.
    fn adopt_symbols(
        &mut self,
        alphabet: &Alphabet,
        symbols: impl Iterator<Item = Symbol>,
    ) -> Vec<Symbol> {
        let mut adopted: Vec<_> =
            symbols.map(|symbol| self.adopt_symbol(alphabet, symbol)).collect();
        adopted.sort_unstable();
        adopted
    }

    pub(super) fn import_drafts(&mut self, drafts: Vec<Draft>) -> Vec<StateId> {
        self.import_at(drafts, Stage::Raw)
    }

    fn import_at(&mut self, mut drafts: Vec<Draft>, stage: Stage) -> Vec<StateId> {
        if drafts.iter().all(|draft| draft.dependencies().next().is_none()) {
            return drafts.into_iter().map(|draft| self.insert(draft.finished())).collect();
        }
        let graph = Graph::new(drafts.len(), |index| drafts[index].dependencies().map(Id::index));
        // For each draft: its stored state, or its place in the component that is being added.
        let mut added = vec![Self::EMPTY; drafts.len()];
        for component in graph.components(0..drafts.len()).iter() {
            for (position, member) in component.members().enumerate() {
                added[member] = StateId::draft(position);
            }
            let mut take = |member: usize| {
                let mut draft = std::mem::take(&mut drafts[member]);
                draft.redirect(|dependency| added[dependency.index()]);
                draft
            };
            if component.cyclic {
                let cycle = component.members().map(take).collect();
                for (member, state) in component.members().zip(self.import_cycle(cycle, stage)) {
                    added[member] = state;
                }
            } else {
                let state = take(component.first()).finished();
                added[component.first()] = self.insert(state);
            }
        }
        added
    }

    fn import_cycle(&mut self, mut cycle: Vec<Draft>, stage: Stage) -> Vec<StateId> {
        match stage {
            Stage::Raw if trim(&mut cycle) => self.import_at(cycle, Stage::Trimmed),
            Stage::Raw | Stage::Trimmed => self.reduce_cycle(cycle),
            Stage::Reduced => self.intern_cycle(cycle),
        }
    }

    fn reduce_cycle(&mut self, mut cycle: Vec<Draft>) -> Vec<StateId> {
        if let [only] = &mut cycle[..]
            && only.is_simple()
        {
            only.sort();
            if let Some(&known) = self.cycles.get(&cycle) {
                return vec![known];
            }
        }
        // Simulation works on stored states, so the cycle is stored on trial.
        let first = self.next_id();
        for draft in cycle {
            self.push(draft.placed(first), CYCLIC);
        }
        let trial = first..self.next_id();
        let offset = |state: StateId| state.index() - first.index();

        // Only the states that represent themselves are kept.
        let representatives = self.representatives(&trial);
        let mut reduced = Vec::new();
        let mut kept_as = vec![Self::EMPTY; representatives.len()];
        for (id, &representative) in states_in(&trial).zip(&representatives) {
            if id != representative {
                continue;
            }
            let mut state = self[id].clone();
            state.rename(
                |arg| if trial.contains(&arg) { representatives[offset(arg)] } else { arg },
            );
            self.reduce(&mut state, MERGE_DEPTH, Some(&trial));
            kept_as[offset(id)] = DraftId::new(reduced.len()).as_arg();
            reduced.push(state);
        }

        // The trial ends. Its ids are not used again, as the memo of simulations mentions them.
        let off_trial =
            |state: StateId| if trial.contains(&state) { kept_as[offset(state)] } else { state };
        let to_draft = |mut state: State| {
            state.rename(off_trial);
            Draft::new(state)
        };
        let drafts = reduced.into_iter().map(to_draft).collect();
        let blank = self.state(Self::EMPTY);
        self.automaton.states[first.index()..trial.end.index()].fill(blank);

        let added = self.import_at(drafts, Stage::Reduced);
        let stored = |representative: StateId| match DraftId::of(off_trial(representative)) {
            Some(draft) => added[draft.index()],
            None => representative,
        };
        representatives.into_iter().map(stored).collect()
    }

    /// For each state of a cycle, the earliest one that simulates it and that it simulates. The
    /// candidates are the cycle's own states and the recursive sets that it mentions.
    fn representatives(&mut self, cycle: &Range<StateId>) -> Vec<StateId> {
        let mut older: Vec<StateId> = states_in(cycle)
            .flat_map(|state| self[state].children())
            .filter(|&child| child < cycle.start && self.traits[child.index()].cyclic)
            .collect();
        older.sort_unstable();
        older.dedup();
        if older.is_empty() && states_in(cycle).len() == 1 {
            return vec![cycle.start];
        }
        let mut by_roots: FxHashMap<u64, Vec<StateId>> = FxHashMap::default();
        for state in older {
            by_roots.entry(roots_hash(&self[state])).or_default().push(state);
        }
        let mut representatives = Vec::with_capacity(states_in(cycle).len());
        for state in states_in(cycle) {
            let alike = by_roots.entry(roots_hash(&self[state])).or_default();
            let mut candidates = alike.iter().copied().take(MOST_CANDIDATES);
            let equivalent = candidates
                .find(|&other| self.simulated(state, other) && self.simulated(other, state));
            if equivalent.is_none() {
                alike.push(state);
            }
            representatives.push(equivalent.unwrap_or(state));
        }
        representatives
    }

    /// Finds or adds a cycle that is already reduced.
    fn intern_cycle(&mut self, mut cycle: Vec<Draft>) -> Vec<StateId> {
        let order = canonical_order(&cycle);
        let mut ranks = IdVec::filled(DraftId::new(0), cycle.len());
        for (rank, &draft) in order.iter().enumerate() {
            ranks[draft] = DraftId::new(rank);
        }
        let mut canonical = Vec::with_capacity(cycle.len());
        for id in order {
            let mut draft = std::mem::take(&mut cycle[id.index()]);
            draft.redirect(|dependency| ranks[dependency].as_arg());
            draft.sort();
            canonical.push(draft);
        }
        let first = match self.cycles.get(&canonical) {
            Some(&known) => known,
            None => self.push_cycle(canonical),
        };
        ranks.values().map(|rank| StateId::new(first.index() + rank.index())).collect()
    }

    /// Gives the first of the new states.
    fn push_cycle(&mut self, cycle: Vec<Draft>) -> StateId {
        debug_assert!(inhabited_drafts(&cycle).iter().all(Option::is_some), "a cycle is trimmed");
        let first = self.next_id();
        for draft in &cycle {
            let state = draft.clone().placed(first);
            let hash = ShortHash::of(&state);
            let id = self.push(state, CYCLIC);
            self.register(hash, id);
        }
        if cfg!(debug_assertions) {
            let end = self.next_id();
            for id in states_in(&(first..end)) {
                self.check_state(id, Some(end));
            }
        }
        self.cycles.insert(cycle, first);
        first
    }
}

fn states_in(range: &Range<StateId>) -> impl ExactSizeIterator<Item = StateId> + use<> {
    (range.start.index()..range.end.index()).map(StateId::new)
}

/// The same for any two states that simulate each other.
fn roots_hash(state: &State) -> u64 {
    let mut roots = 0;
    for group in state.groups() {
        roots = FxBuildHasher.hash_one((roots, group[0].symbol));
    }
    FxBuildHasher.hash_one((&state.ints, &state.all_except, roots))
}
