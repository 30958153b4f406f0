//! A finite algebra that tells given sets apart: the subset construction, done on demand.
//! There can be exponentially many classes.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::{Automaton, Budget, Exhausted, Interval, Rule, StateId, Symbol, ints};

/// Searching the integers of so many states costs about one step.
const SEARCHES_PER_STEP: usize = 4;
/// Most rules fail at their first look-up, so trying this many costs about one step.
const RULES_PER_STEP: usize = 8;

/// The terms that lie in exactly the same states of an [`Algebra`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Class(u32);

impl Class {
    /// Classes are numbered from 0 in the order in which they turn up.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

type OwnedRule = (StateId, Rule);

/// Gives each term a class that follows from its root and the classes of its arguments, and that
/// says which of the sets the term is in. Only the classes that are asked for are built.
///
/// ```
/// # use pleach_automata::*;
/// let automaton: Automaton = "S = a | b".parse().unwrap();
/// let mut algebra = Algebra::new(&automaton, automaton.states(), &mut Budget::unlimited()).unwrap();
/// let [a, b] = [0, 1].map(|at| algebra.apply(algebra.symbols()[at], &[], &mut Budget::unlimited()));
/// assert_eq!(a, b);
/// ```
#[derive(Clone, Debug)]
pub struct Algebra {
    /// By root and first argument, each with the state that it belongs to.
    rules: FxHashMap<(Symbol, Option<StateId>), Vec<OwnedRule>>,
    open: Vec<(StateId, Vec<Symbol>)>,
    /// Stretches of integers that no state tells apart, in order, with the states that hold them.
    stretches: Vec<(Interval, Class)>,
    symbols: Vec<Symbol>,
    classes: IndexSet<Box<[StateId]>, FxBuildHasher>,
    applied: FxHashMap<(Symbol, SmallVec<[Class; 4]>), Class>,
}

impl Algebra {
    /// The algebra of these sets and all states below them.
    pub fn new(
        automaton: &Automaton,
        sets: impl IntoIterator<Item = StateId>,
        budget: &mut Budget,
    ) -> Result<Self, Exhausted> {
        let mut algebra = Self {
            rules: FxHashMap::default(),
            open: Vec::new(),
            stretches: Vec::new(),
            symbols: Vec::new(),
            classes: IndexSet::default(),
            applied: FxHashMap::default(),
        };
        let mut states = automaton.reachable(sets);
        states.sort_unstable();
        for &id in &states {
            let state = &automaton[id];
            budget.spend(1 + state.rules.len())?;
            for rule in &state.rules {
                let key = (rule.symbol, rule.args.first().copied());
                algebra.rules.entry(key).or_default().push((id, rule.clone()));
                algebra.symbols.push(rule.symbol);
            }
            if let Some(except) = &state.all_except {
                algebra.symbols.extend_from_slice(except);
                algebra.open.push((id, except.clone()));
            }
        }
        algebra.symbols.sort_unstable();
        algebra.symbols.dedup();
        states.retain(|&id| !automaton[id].ints.is_empty());
        for stretch in ints::partition(states.iter().map(|&id| &automaton[id].ints)) {
            budget.spend(1 + states.len() / SEARCHES_PER_STEP)?;
            let holders =
                states.iter().copied().filter(|&id| automaton[id].ints.contains(stretch.low));
            let class = algebra.class(holders.collect());
            algebra.stretches.push((stretch, class));
        }
        Ok(algebra)
    }

    /// The symbols that the sets mention. A term with any other root is in the class of every
    /// other such term.
    pub fn symbols(&self) -> &[Symbol] {
        &self.symbols
    }

    /// All integers, in rising stretches that each lie within one class.
    pub fn stretches(&self) -> &[(Interval, Class)] {
        &self.stretches
    }

    /// The class of `symbol(t1, …, tn)`, given the classes of the `ti`.
    pub fn apply(
        &mut self,
        symbol: Symbol,
        args: &[Class],
        budget: &mut Budget,
    ) -> Result<Class, Exhausted> {
        let key = (symbol, SmallVec::from_slice(args));
        if let Some(&known) = self.applied.get(&key) {
            return Ok(known);
        }
        let firsts = match args.first() {
            Some(&first) => self.states(first).iter().copied().map(Some).collect(),
            None => vec![None],
        };
        let rules = firsts.iter().filter_map(|&first| self.rules.get(&(symbol, first))).flatten();
        let tried = firsts.len() + rules.clone().count() + self.open.len();
        budget.spend(1 + tried / RULES_PER_STEP)?;
        // f(S1, …, Sn) = { q | f(q1, …, qn) → q with each qi ∈ Si, or q is open to f }
        let mut states = Vec::new();
        for (target, rule) in rules {
            if rule.args.iter().zip(args).all(|(&state, &arg)| self.is_in(arg, state)) {
                states.push(*target);
            }
        }
        for (state, except) in &self.open {
            if except.binary_search(&symbol).is_err() {
                states.push(*state);
            }
        }
        states.sort_unstable();
        states.dedup();
        let class = self.class(states);
        self.applied.insert(key, class);
        Ok(class)
    }

    /// Whether the terms of a class are in a set, which must be among the algebra's.
    pub fn is_in(&self, class: Class, set: StateId) -> bool {
        self.states(class).binary_search(&set).is_ok()
    }

    /// The states that hold the terms of a class.
    pub fn states(&self, class: Class) -> &[StateId] {
        &self.classes[class.index()]
    }

    fn class(&mut self, states: Vec<StateId>) -> Class {
        let (index, _) = self.classes.insert_full(states.into());
        Class(crate::id(index))
    }
}
