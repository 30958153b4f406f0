//! The automaton type.

use std::{ops::Index, sync::Arc};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::{Alphabet, IntSet, Symbol};

/// A state of some [`Automaton`], and so a set of terms.
///
/// ```
/// # use pleach_automata::*;
/// let automaton: Automaton = "S = a | b".parse().unwrap();
/// let start: StateId = automaton.finals()[0];
/// assert_eq!(automaton[start].rules.len(), 2);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct StateId(pub(crate) u32);

impl StateId {
    const DRAFT: u32 = 1 << 31;

    pub(crate) fn new(index: usize) -> Self {
        Self(crate::id(index))
    }

    /// The state's position in its automaton.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let automaton: Automaton = "S = f(A); A = a".parse().unwrap();
    /// assert!(automaton.states().map(StateId::index).eq([0, 1]));
    /// ```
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
    ///
    /// ```
    /// # use pleach_automata::*;
    /// assert_eq!(StateId::draft(3).as_draft(), Some(3));
    /// assert_eq!(Store::ANY.as_draft(), None);
    /// ```
    pub fn as_draft(self) -> Option<usize> {
        (self.0 & Self::DRAFT != 0).then_some((self.0 & !Self::DRAFT) as usize)
    }
}

/// A transition: the terms `symbol(t1, …, tn)` with each `ti` in the state `args[i]`.
///
/// ```
/// # use pleach_automata::*;
/// let automaton: Automaton = "S = f(S, S)".parse().unwrap();
/// let (rule, target) = automaton.transitions().next().unwrap();
/// assert_eq!(rule.args[..], [target, target]);
/// ```
#[derive(Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Rule {
    /// The root of the terms.
    pub symbol: Symbol,
    /// One state for each argument.
    pub args: SmallVec<[StateId; 4]>,
}

impl Rule {
    /// The rule with this root and these arguments.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let s = Alphabet::default().symbol("s", 1);
    /// assert_eq!(Rule::new(s, [Store::INT]).args[..], [Store::INT]);
    /// ```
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
///
/// ```
/// # use pleach_automata::*;
/// let integers = State { ints: IntSet::all(), ..State::default() };
/// assert_eq!(Store::new()[Store::INT], integers);
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct State {
    /// Its integers.
    pub ints: IntSet,
    /// Its transitions. An automaton keeps them sorted.
    pub rules: Vec<Rule>,
    /// If present, the state also holds every constructor term whose root is not in this sorted
    /// list, whether or not the alphabet has that root.
    pub all_except: Option<Vec<Symbol>>,
}

impl State {
    /// The rules with this root. The rules must be sorted.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let automaton: Automaton = "S = a | f(a) | f(S)".parse().unwrap();
    /// let f = automaton.alphabet().find("f", 1).unwrap();
    /// assert_eq!(automaton[automaton.finals()[0]].rules_for(f).len(), 2);
    /// ```
    pub fn rules_for(&self, symbol: Symbol) -> &[Rule] {
        let rest = &self.rules[self.rules.partition_point(|rule| rule.symbol < symbol)..];
        &rest[..rest.partition_point(|rule| rule.symbol == symbol)]
    }

    /// The rules, in one group for each root. The rules must be sorted.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let automaton: Automaton = "S = a | f(a) | f(S)".parse().unwrap();
    /// assert!(automaton[automaton.finals()[0]].groups().map(<[Rule]>::len).eq([1, 2]));
    /// ```
    pub fn groups(&self) -> impl Iterator<Item = &[Rule]> {
        self.rules.chunk_by(|a, b| a.symbol == b.symbol)
    }

    /// Whether [`State::all_except`] admits every term with this root.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let mut store = Store::new();
    /// let f = store.symbol("f", 1);
    /// assert!(store[Store::ANY].is_open_to(f) && !store[Store::INT].is_open_to(f));
    /// ```
    pub fn is_open_to(&self, symbol: Symbol) -> bool {
        self.all_except.as_ref().is_some_and(|except| except.binary_search(&symbol).is_err())
    }

    /// Adds every constructor term whose root is not in a sorted list. Says whether that was news.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let (mut state, f) = (State::default(), Alphabet::default().symbol("f", 1));
    /// assert_eq!([state.open(&[f]), state.open(&[f]), state.open(&[])], [true, false, true]);
    /// ```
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
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let automaton: Automaton = "S = a | f(S, S)".parse().unwrap();
    /// let start = automaton.finals()[0];
    /// assert!(automaton[start].children().eq([start, start]));
    /// ```
    pub fn children(&self) -> impl Iterator<Item = StateId> {
        self.rules.iter().flat_map(|rule| rule.args.iter().copied())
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
/// ```
/// # use pleach_automata::*;
/// let automaton: Automaton = "Even = z | s(Odd); Odd = s(Even)".parse().unwrap();
/// assert_eq!((automaton.states().len(), automaton.transition_count()), (2, 3));
/// ```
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
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let automaton: Automaton = "N = z | s(N)".parse().unwrap();
    /// assert!(automaton.alphabet().find("s", 1).is_some());
    /// ```
    pub fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    /// All states, oldest first.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let automaton: Automaton = "S = f(A); A = a".parse().unwrap();
    /// assert_eq!(automaton.states().len(), 2);
    /// ```
    pub fn states(&self) -> impl ExactSizeIterator<Item = StateId> + use<> {
        (0..crate::id(self.states.len())).map(StateId)
    }

    /// The final states, in order. Read from the top down, they are the initial ones.
    ///
    /// ```
    /// assert_eq!("S = f(a)".parse::<pleach_automata::Automaton>().unwrap().finals().len(), 1);
    /// ```
    pub fn finals(&self) -> &[StateId] {
        &self.finals
    }

    /// Every rule with its target: the automaton read from the bottom up. Indexing by a state gives
    /// its rules from the top down.
    ///
    /// ```
    /// let automaton: pleach_automata::Automaton = "S = a | f(S)".parse().unwrap();
    /// assert!(automaton.transitions().all(|(rule, target)| automaton[target].rules.contains(rule)));
    /// ```
    pub fn transitions(&self) -> impl Iterator<Item = (&Rule, StateId)> {
        self.states().flat_map(|state| self[state].rules.iter().map(move |rule| (rule, state)))
    }

    /// The number of rules.
    ///
    /// ```
    /// assert_eq!("S = a | f(S)".parse::<pleach_automata::Automaton>().unwrap().transition_count(), 2);
    /// ```
    pub fn transition_count(&self) -> usize {
        self.states.iter().map(|state| state.rules.len()).sum()
    }

    pub(crate) fn is_final(&self, state: StateId) -> bool {
        self.finals.binary_search(&state).is_ok()
    }

    /// The roots and every state below them, each once.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let automaton: Automaton = "S = f(A); A = a; Unused = b".parse().unwrap();
    /// assert_eq!(automaton.reachable([automaton.finals()[0]]).len(), 2);
    /// ```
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
