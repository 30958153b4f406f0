//! One growing automaton in which equal states are shared.
//!
//! The minimal deterministic automaton would be a canonical form, but it can be exponentially
//! large. States are instead reduced by simulation and then hash-consed: equal ids always mean
//! equal sets, and equal sets nearly always get equal ids, which is all that a cache needs.

mod draft;
mod import;
mod invariants;
mod matching;
mod overlap;
mod product;
mod reduce;
mod simulation;

use std::{hash::BuildHasher, ops::Index, sync::Arc};

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::{Alphabet, Automaton, IntSet, Interval, Node, Rule, State, StateId, Symbol, Term};

/// A table of regular sets, closed under the Boolean operations and projection.
///
/// Every state but [`Store::EMPTY`] has a member, so a test for emptiness is a comparison.
///
/// ```
/// use pleach_automata::{Budget, IntSet, Store};
///
/// let mut store = Store::new();
/// let pair = store.symbol("pair", 2);
/// let a = store.ints(IntSet::single(1));
/// let b = store.ints(IntSet::single(2));
/// let pairs = [store.construct(pair, &[a, b]), store.construct(pair, &[b, a])];
/// let swapped = store.union(&pairs);
/// let twice_a = store.construct(pair, &[a, a]);
/// assert_eq!(store.intersection(swapped, twice_a, &mut Budget::unlimited()), Ok(Store::EMPTY));
/// assert_eq!(store.project(swapped, pair, 0), store.union(&[a, b]));
/// ```
#[derive(Clone, Debug)]
pub struct Store {
    automaton: Automaton,
    traits: Vec<Traits>,
    /// Every reduced state, with half of its hash.
    table: HashTable<(ShortHash, StateId)>,
    cycles: import::Cycles,
    simulations: simulation::Memo,
    products: FxHashMap<product::Product, StateId>,
    unions: FxHashMap<(StateId, StateId), StateId>,
    projections: FxHashMap<(StateId, Symbol, u32), StateId>,
}

#[derive(Clone, Copy, Debug)]
struct Traits {
    /// The state has exactly one member. Two such states with the same member are the same state.
    single: bool,
    /// No cycle of rules can be reached from the state.
    shallow: bool,
    /// The state lies on a cycle of rules.
    cyclic: bool,
}

impl Store {
    /// The set with no member.
    pub const EMPTY: StateId = StateId(0);
    /// The set of all terms and integers.
    pub const ANY: StateId = StateId(1);
    /// The set of all integers.
    pub const INT: StateId = StateId(2);

    /// A store with just the three constant sets.
    pub fn new() -> Self {
        let mut store = Self {
            automaton: Automaton::default(),
            traits: Vec::new(),
            table: HashTable::new(),
            cycles: Default::default(),
            simulations: Default::default(),
            products: Default::default(),
            unions: Default::default(),
            projections: Default::default(),
        };
        store.intern(State::default());
        store.intern(State {
            ints: IntSet::all(),
            rules: Vec::new(),
            all_except: Some(Vec::new()),
        });
        store.ints(IntSet::all());
        store
    }

    /// The same, starting with these symbols.
    pub fn over(alphabet: &Alphabet) -> Self {
        let mut store = Self::new();
        store.automaton.alphabet = alphabet.clone();
        store.automaton.alphabet.forget_stand_ins();
        store
    }

    /// The automaton that holds all sets made so far. It has no final state, so its own language is
    /// empty: [`Store::export`] gives the automaton of one set.
    pub fn automaton(&self) -> &Automaton {
        &self.automaton
    }

    /// The symbols mentioned so far.
    pub fn alphabet(&self) -> &Alphabet {
        &self.automaton.alphabet
    }

    /// The symbol with this name and arity.
    pub fn symbol(&mut self, name: &str, arity: usize) -> Symbol {
        self.automaton.alphabet.symbol(name, arity)
    }

    /// A handle on a state that stays usable while the store grows.
    pub fn state(&self, state: StateId) -> Arc<State> {
        Arc::clone(&self.automaton.states[state.index()])
    }

    /// Whether a set has exactly one member.
    pub fn is_single(&self, state: StateId) -> bool {
        self.traits[state.index()].single
    }

    /// Whether a set is described without recursion.
    pub fn is_shallow(&self, state: StateId) -> bool {
        self.traits[state.index()].shallow
    }

    /// A set of integers.
    pub fn ints(&mut self, ints: IntSet) -> StateId {
        self.intern(State { ints, ..State::default() })
    }

    /// The terms `symbol(t1, …, tn)` with each `ti` in `args[i]`.
    pub fn construct(&mut self, symbol: Symbol, args: &[StateId]) -> StateId {
        debug_assert_eq!(self.alphabet().arity(symbol), args.len());
        if args.contains(&Self::EMPTY) {
            return Self::EMPTY;
        }
        let rule = Rule { symbol, args: SmallVec::from_slice(args) };
        self.intern(State { rules: vec![rule], ..State::default() })
    }

    /// All terms with this root.
    pub fn rooted(&mut self, symbol: Symbol) -> StateId {
        let rule = self.full_rule(symbol);
        self.intern(State { rules: vec![rule], ..State::default() })
    }

    /// The set of one term.
    pub fn single(&mut self, term: &Term) -> StateId {
        term.fold(|node, args| match *node {
            Node::Int(value) => self.ints(IntSet::from_iter([Interval::new(value, value)])),
            Node::Apply(symbol, _) => self.construct(symbol, args),
        })
    }

    /// The set that a state over this store's states describes.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let mut store = Store::new();
    /// let f = store.symbol("f", 1);
    /// let rules = vec![Rule::new(f, [Store::INT]), Rule::new(f, [Store::ANY])];
    /// assert_eq!(store.insert(State { rules, ..State::default() }), store.rooted(f));
    /// ```
    pub fn insert(&mut self, state: State) -> StateId {
        self.reduce_and_intern(state, reduce::MERGE_DEPTH)
    }

    /// The terms in any of the sets.
    pub fn union(&mut self, states: &[StateId]) -> StateId {
        let mut parts: SmallVec<[StateId; 8]> =
            states.iter().copied().filter(|&state| state != Self::EMPTY).collect();
        parts.sort_unstable();
        parts.dedup();
        match parts[..] {
            [] => Self::EMPTY,
            [only] => only,
            [Self::ANY, ..] => Self::ANY,
            [a, b] => {
                if let Some(&union) = self.unions.get(&(a, b)) {
                    return union;
                }
                let union = self.unite(&parts, reduce::MERGE_DEPTH);
                self.unions.insert((a, b), union);
                union
            }
            _ => self.unite(&parts, reduce::MERGE_DEPTH),
        }
    }

    /// The arguments at `index`, counted from 0, of the members whose root is `symbol`.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let mut store = Store::new();
    /// let pair = store.symbol("pair", 2);
    /// let pairs = store.construct(pair, &[Store::ANY, Store::INT]);
    /// assert_eq!(store.project(pairs, pair, 1), Store::INT);
    /// ```
    pub fn project(&mut self, state: StateId, symbol: Symbol, index: usize) -> StateId {
        if self[state].is_open_to(symbol) {
            return Self::ANY;
        }
        let rules = match self[state].rules_for(symbol) {
            [] => return Self::EMPTY,
            [only] => return only.args[index],
            rules => rules,
        };
        let key = (state, symbol, crate::id(index));
        if let Some(&projection) = self.projections.get(&key) {
            return projection;
        }
        let args: SmallVec<[StateId; 8]> = rules.iter().map(|rule| rule.args[index]).collect();
        let projection = self.union(&args);
        self.projections.insert(key, projection);
        projection
    }

    fn unite(&mut self, parts: &[StateId], merge_depth: u32) -> StateId {
        let intervals = parts.iter().flat_map(|&part| self[part].ints.intervals());
        let mut union = State { ints: intervals.copied().collect(), ..State::default() };
        union.rules.reserve(parts.iter().map(|&part| self[part].rules.len()).sum());
        for &part in parts {
            union.rules.extend_from_slice(&self[part].rules);
            if let Some(except) = &self[part].all_except {
                union.open(except);
            }
        }
        self.reduce_and_intern(union, merge_depth)
    }

    fn full_rule(&self, symbol: Symbol) -> Rule {
        Rule { symbol, args: SmallVec::from_elem(Self::ANY, self.alphabet().arity(symbol)) }
    }

    fn reduce_and_intern(&mut self, mut state: State, merge_depth: u32) -> StateId {
        state.rules.retain(|rule| !rule.args.contains(&Self::EMPTY));
        self.reduce(&mut state, merge_depth, None);
        self.intern(state)
    }

    /// Finds or adds a state that is already reduced.
    fn intern(&mut self, mut state: State) -> StateId {
        let hash = ShortHash::of(&state);
        let is_same = |&(known_hash, known): &(ShortHash, StateId)| {
            known_hash == hash && self[known] == state
        };
        if let Some(&(_, known)) = self.table.find(hash.spread(), is_same) {
            return known;
        }
        let single = self.has_one_member(&state);
        let shallow = state.children().all(|child| self.is_shallow(child));
        state.rules.shrink_to_fit();
        let id = self.push(state, Traits { single, shallow, cyclic: false });
        self.register(hash, id);
        if cfg!(debug_assertions) {
            self.check_state(id, None);
        }
        id
    }

    fn has_one_member(&self, state: &State) -> bool {
        if state.all_except.is_some() {
            return false;
        }
        match &state.rules[..] {
            [] => state.ints.as_single().is_some(),
            [rule] => state.ints.is_empty() && rule.args.iter().all(|&arg| self.is_single(arg)),
            _ => false,
        }
    }

    /// The id that the next state will get.
    fn next_id(&self) -> StateId {
        StateId::new(self.traits.len())
    }

    fn push(&mut self, state: State, traits: Traits) -> StateId {
        let id = self.next_id();
        self.automaton.states.push(Arc::new(state));
        self.traits.push(traits);
        id
    }

    fn register(&mut self, hash: ShortHash, state: StateId) {
        self.table.insert_unique(hash.spread(), (hash, state), |&(hash, _)| hash.spread());
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct ShortHash(u32);

impl ShortHash {
    fn of(state: &State) -> Self {
        Self(FxBuildHasher.hash_one(state) as u32)
    }

    /// The table reads both ends of a hash.
    fn spread(self) -> u64 {
        u64::from(self.0) << u32::BITS | u64::from(self.0)
    }
}

impl Default for Store {
    fn default() -> Self {
        Self::new()
    }
}

impl Index<StateId> for Store {
    type Output = State;

    fn index(&self, state: StateId) -> &State {
        &self.automaton[state]
    }
}
