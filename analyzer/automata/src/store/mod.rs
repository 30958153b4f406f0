//! One growing automaton in which equal states are shared.
//!
//! The minimal deterministic automaton would be a canonical form, but it can be exponentially
//! large. States are instead reduced by simulation and then hash-consed: equal ids always mean
//! equal sets, and equal sets nearly always get equal ids, which is all that a cache needs.

mod import;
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
/// use pleach_automata::{Budget, Store};
///
/// let mut store = Store::new();
/// let (a, b, pair) = (store.symbol("a", 0), store.symbol("b", 0), store.symbol("pair", 2));
/// let (a, b) = (store.construct(a, &[]), store.construct(b, &[]));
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
    table: HashTable<(u32, StateId)>,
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
    ///
    /// ```
    /// # use pleach_automata::*;
    /// assert!(Store::new().automaton().states().eq([Store::EMPTY, Store::ANY, Store::INT]));
    /// ```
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
        store.share(State::default());
        store.share(State { ints: IntSet::all(), rules: Vec::new(), all_except: Some(Vec::new()) });
        store.ints(IntSet::all());
        store
    }

    /// The same, starting with these symbols.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let automaton: Automaton = "S = f(a)".parse()?;
    /// assert_eq!(Some(Store::over(automaton.alphabet()).symbol("f", 1)), automaton.alphabet().find("f", 1));
    /// # Ok::<(), SyntaxError>(())
    /// ```
    pub fn over(alphabet: &Alphabet) -> Self {
        let mut store = Self::new();
        store.automaton.alphabet = alphabet.clone();
        store
    }

    /// The automaton that holds all sets made so far.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// assert!(Store::new().automaton().smallest(Store::EMPTY, &[]).is_none());
    /// ```
    pub fn automaton(&self) -> &Automaton {
        &self.automaton
    }

    /// The symbols mentioned so far.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let mut store = Store::new();
    /// let nil = store.symbol("nil", 0);
    /// assert_eq!(store.alphabet().name(nil), "nil");
    /// ```
    pub fn alphabet(&self) -> &Alphabet {
        &self.automaton.alphabet
    }

    /// The symbol with this name and arity.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let mut store = Store::new();
    /// assert_eq!(store.symbol("f", 1), store.symbol("f", 1));
    /// ```
    pub fn symbol(&mut self, name: &str, arity: usize) -> Symbol {
        self.automaton.alphabet.symbol(name, arity)
    }

    /// A handle on a state that stays usable while the store grows.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let mut store = Store::new();
    /// let state = store.state(Store::INT);
    /// assert_eq!(store.ints(state.ints.clone()), Store::INT);
    /// ```
    pub fn state(&self, state: StateId) -> Arc<State> {
        Arc::clone(&self.automaton.states[state.index()])
    }

    /// Whether a set has exactly one member.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let mut store = Store::new();
    /// let zero = store.ints(IntSet::single(0));
    /// assert!(store.is_single(zero) && !store.is_single(Store::INT));
    /// ```
    pub fn is_single(&self, state: StateId) -> bool {
        self.traits[state.index()].single
    }

    /// Whether a set is described without recursion.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let automaton: Automaton = "N = z | s(N)".parse().unwrap();
    /// let mut store = Store::new();
    /// let naturals = store.adopt(&automaton, automaton.finals()[0]);
    /// assert!(store.is_shallow(Store::INT) && !store.is_shallow(naturals));
    /// ```
    pub fn is_shallow(&self, state: StateId) -> bool {
        self.traits[state.index()].shallow
    }

    /// A set of integers.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// assert_eq!(Store::new().ints(IntSet::all()), Store::INT);
    /// ```
    pub fn ints(&mut self, ints: IntSet) -> StateId {
        self.share(State { ints, ..State::default() })
    }

    /// The terms `symbol(t1, …, tn)` with each `ti` in `args[i]`.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let mut store = Store::new();
    /// let pair = store.symbol("pair", 2);
    /// assert_eq!(store.construct(pair, &[Store::INT, Store::EMPTY]), Store::EMPTY);
    /// ```
    pub fn construct(&mut self, symbol: Symbol, args: &[StateId]) -> StateId {
        debug_assert_eq!(self.alphabet().arity(symbol), args.len());
        if args.contains(&Self::EMPTY) {
            return Self::EMPTY;
        }
        let rule = Rule { symbol, args: SmallVec::from_slice(args) };
        self.share(State { rules: vec![rule], ..State::default() })
    }

    /// All terms with this root.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let mut store = Store::new();
    /// let f = store.symbol("f", 1);
    /// assert_eq!(store.rooted(f), store.construct(f, &[Store::ANY]));
    /// ```
    pub fn rooted(&mut self, symbol: Symbol) -> StateId {
        let rule = self.full_rule(symbol);
        self.share(State { rules: vec![rule], ..State::default() })
    }

    /// The set of one term.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let mut store = Store::new();
    /// let zero = store.automaton().smallest(Store::INT, &[]).unwrap();
    /// assert_eq!(store.single(&zero), store.ints(IntSet::single(0)));
    /// ```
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
        self.reduce_and_share(state, reduce::MERGE_DEPTH)
    }

    /// The terms in any of the sets.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let mut store = Store::new();
    /// let zero = store.ints(IntSet::single(0));
    /// assert_eq!(store.union(&[zero, Store::INT]), Store::INT);
    /// ```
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
        self.reduce_and_share(union, merge_depth)
    }

    fn full_rule(&self, symbol: Symbol) -> Rule {
        Rule { symbol, args: SmallVec::from_elem(Self::ANY, self.alphabet().arity(symbol)) }
    }

    fn reduce_and_share(&mut self, mut state: State, merge_depth: u32) -> StateId {
        state.rules.retain(|rule| !rule.args.contains(&Self::EMPTY));
        self.reduce(&mut state, merge_depth, None);
        self.share(state)
    }

    /// Finds or adds a state that is already reduced.
    fn share(&mut self, mut state: State) -> StateId {
        let hash = short_hash(&state);
        let same =
            |&(known_hash, known): &(u32, StateId)| known_hash == hash && self[known] == state;
        if let Some(&(_, known)) = self.table.find(spread(hash), same) {
            return known;
        }
        let single = state.all_except.is_none()
            && match &state.rules[..] {
                [] => state.ints.as_single().is_some(),
                [rule] => state.ints.is_empty() && rule.args.iter().all(|&arg| self.is_single(arg)),
                _ => false,
            };
        let shallow = state.children().all(|child| self.is_shallow(child));
        state.rules.shrink_to_fit();
        let id = self.push(state, Traits { single, shallow, cyclic: false });
        self.register(hash, id);
        id
    }

    fn push(&mut self, state: State, traits: Traits) -> StateId {
        self.automaton.states.push(Arc::new(state));
        self.traits.push(traits);
        StateId::new(self.traits.len() - 1)
    }

    fn register(&mut self, hash: u32, state: StateId) {
        self.table.insert_unique(spread(hash), (hash, state), |&(hash, _)| spread(hash));
    }
}

fn short_hash(state: &State) -> u32 {
    FxBuildHasher.hash_one(state) as u32
}

/// The table reads both ends of a hash.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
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
