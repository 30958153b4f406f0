//! The automaton type.

use std::{ops::Index, sync::Arc};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::{Alphabet, IntSet, Symbol, ids::Id};

/// A state of some [`Automaton`], and so a set of terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct StateId(pub(crate) u32);

impl StateId {
    const DRAFT: u32 = 1 << 31;

    pub(crate) fn new(index: usize) -> Self {
        Self(crate::id(index))
    }

    /// The state's position in its automaton.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// Refers to the state at this position among those given to [`Store::import`].
    ///
    /// [`Store::import`]: crate::Store::import
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let mut store = Store::new();
    /// let f = store.symbol("f", 1);
    /// let endless = State { rules: vec![Rule::new(f, [StateId::draft(0)])], ..State::default() };
    /// assert_eq!(store.import(vec![endless]), [Store::EMPTY]);
    /// ```
    pub fn draft(index: usize) -> Self {
        Self(crate::id(index) | Self::DRAFT)
    }

    /// The position given to [`StateId::draft`], if this id was made by it.
    pub fn as_draft(self) -> Option<usize> {
        if self.0 & Self::DRAFT == 0 { None } else { Some((self.0 & !Self::DRAFT) as usize) }
    }
}

impl Id for StateId {
    #[inline]
    fn new(index: usize) -> Self {
        Self::new(index)
    }

    #[inline]
    fn index(self) -> usize {
        self.index()
    }
}

/// A transition: the terms `symbol(t1, …, tn)` with each `ti` in the state `args[i]`.
#[derive(Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Rule {
    /// The root of the terms.
    pub symbol: Symbol,
    /// One state for each argument.
    pub args: SmallVec<[StateId; 4]>,
}

impl Rule {
    /// The rule with this root and these arguments.
    pub fn new(symbol: Symbol, args: impl IntoIterator<Item = StateId>) -> Self {
        Self { symbol, args: args.into_iter().collect() }
    }
}

// The derived clone would copy the arguments one at a time.
impl Clone for Rule {
    fn clone(&self) -> Self {
        Self { symbol: self.symbol, args: SmallVec::from_slice(&self.args) }
    }
}

/// What one state holds: the union of its three parts.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct State {
    /// Its integers.
    pub ints: IntSet,
    /// Its transitions. An automaton keeps them sorted by root.
    pub rules: Vec<Rule>,
    /// If present, the state also holds every constructor term whose root is not in this sorted
    /// list, whether or not the alphabet has that root.
    pub all_except: Option<Vec<Symbol>>,
}

impl State {
    /// The rules with this root. The rules must be sorted by root.
    pub fn rules_for(&self, symbol: Symbol) -> &[Rule] {
        let rest = &self.rules[self.rules.partition_point(|rule| rule.symbol < symbol)..];
        &rest[..rest.partition_point(|rule| rule.symbol == symbol)]
    }

    /// The rules, in one group for each root. The rules must be sorted by root.
    pub fn groups(&self) -> impl Iterator<Item = &[Rule]> {
        self.rules.chunk_by(|a, b| a.symbol == b.symbol)
    }

    /// Whether [`State::all_except`] admits every term with this root.
    pub fn is_open_to(&self, symbol: Symbol) -> bool {
        self.all_except.as_ref().is_some_and(|except| except.binary_search(&symbol).is_err())
    }

    /// Adds every constructor term whose root is not in a sorted list. Says whether that was news.
    pub fn open(&mut self, except: &[Symbol]) -> bool {
        let Some(known) = &mut self.all_except else {
            self.all_except = Some(except.to_vec());
            return true;
        };
        let before = known.len();
        known.retain(|symbol| except.binary_search(symbol).is_ok());
        known.len() < before
    }

    /// The arguments of all rules.
    pub fn children(&self) -> impl Iterator<Item = StateId> {
        self.rules.iter().flat_map(|rule| rule.args.iter().copied())
    }

    /// Whether the state has neither integers nor an open part.
    pub(crate) fn has_only_rules(&self) -> bool {
        self.ints.is_empty() && self.all_except.is_none()
    }

    pub(crate) fn rename(&mut self, mut rename: impl FnMut(StateId) -> StateId) {
        for arg in self.rules.iter_mut().flat_map(|rule| &mut rule.args) {
            *arg = rename(*arg);
        }
    }

    pub(crate) fn sort(&mut self) {
        self.rules.sort_unstable();
        self.rules.dedup();
    }
}

/// A nondeterministic tree automaton without ε-rules. Index it with a [`StateId`].
///
/// Its language is that of its final states, and is made by rules alone. Only the states of a
/// [`Store`](crate::Store) hold integers or an open part, and none of those is final or below a
/// final state: [`Store::export`](crate::Store::export) makes a language of one.
#[derive(Clone, Debug, Default)]
pub struct Automaton {
    pub(crate) alphabet: Alphabet,
    /// Shared, so that an operation can read a state while it adds others.
    pub(crate) states: Vec<Arc<State>>,
    /// Sorted.
    pub(crate) finals: Vec<StateId>,
}

impl Automaton {
    /// The symbols that the rules use.
    pub fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    /// All states, oldest first.
    pub fn states(&self) -> impl ExactSizeIterator<Item = StateId> + use<> {
        (0..crate::id(self.states.len())).map(StateId)
    }

    /// The final states, in order. Read from the top down, they are the initial ones.
    pub fn finals(&self) -> &[StateId] {
        &self.finals
    }

    /// Every rule with its target: the automaton read from the bottom up. Indexing by a state gives
    /// its rules from the top down.
    pub fn transitions(&self) -> impl Iterator<Item = (&Rule, StateId)> {
        self.states().flat_map(|state| self[state].rules.iter().map(move |rule| (rule, state)))
    }

    /// The number of rules.
    pub fn transition_count(&self) -> usize {
        self.states.iter().map(|state| state.rules.len()).sum()
    }

    pub(crate) fn is_final(&self, state: StateId) -> bool {
        self.finals.binary_search(&state).is_ok()
    }

    /// Whether no final state, and no state below one, has integers or an open part.
    pub(crate) fn accepts_by_rules_alone(&self) -> bool {
        if self.states.iter().all(|state| state.has_only_rules()) {
            return true;
        }
        let used = self.numbered(self.finals.iter().copied());
        used.iter().all(|&state| self[state].has_only_rules())
    }

    /// The roots and every state below them, each once.
    pub fn reachable(&self, roots: impl IntoIterator<Item = StateId>) -> Vec<StateId> {
        self.numbered(roots).into_iter().collect()
    }

    pub(crate) fn numbered(
        &self,
        roots: impl IntoIterator<Item = StateId>,
    ) -> IndexSet<StateId, FxBuildHasher> {
        let mut found: IndexSet<_, _> = roots.into_iter().collect();
        let mut next = 0;
        while let Some(&state) = found.get_index(next) {
            found.extend(self[state].children());
            next += 1;
        }
        found
    }
}

impl Index<StateId> for Automaton {
    type Output = State;

    fn index(&self, state: StateId) -> &State {
        &self.states[state.index()]
    }
}
