//! A finite algebra that tells given sets apart: the subset construction, done on demand.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::{Automaton, Budget, Exhausted, Interval, Rule, StateId, Symbol};

/// The terms that lie in exactly the same states of an [`Algebra`].
///
/// ```
/// # use pleach_automata::*;
/// let automaton: Automaton = "S = a".parse().unwrap();
/// let mut algebra = Algebra::new(&automaton, automaton.states(), &mut Budget::unlimited()).unwrap();
/// let class = algebra.apply(algebra.symbols()[0], &[], &mut Budget::unlimited()).unwrap();
/// assert_ne!(class, algebra.stretches()[0].1);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Class(u32);

impl Class {
    /// Classes are numbered from 0 in the order in which they turn up.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let algebra = Algebra::new(Store::new().automaton(), [Store::INT], &mut Budget::unlimited()).unwrap();
    /// assert_eq!(algebra.stretches()[0].1.index(), 0);
    /// ```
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
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let automaton: Automaton = "N = z | s(N)".parse().unwrap();
    /// assert!(Algebra::new(&automaton, automaton.states(), &mut Budget::steps(100)).is_ok());
    /// assert!(Algebra::new(&automaton, automaton.states(), &mut Budget::steps(1)).is_err());
    /// ```
    pub fn new(
        automaton: &Automaton,
        sets: impl IntoIterator<Item = StateId>,
        budget: &mut Budget,
    ) -> Result<Self, Exhausted> {
        let (rules, open, stretches, symbols, classes, applied) = Default::default();
        let mut algebra = Self { rules, open, stretches, symbols, classes, applied };
        let mut states = automaton.reachable(sets);
        states.sort_unstable();
        let mut cuts = vec![Interval::BELOW, Interval::ABOVE + 1];
        for &id in &states {
            let state = &automaton[id];
            budget.spend(1 + state.rules.len())?;
            for rule in &state.rules {
                algebra
                    .rules
                    .entry((rule.symbol, rule.args.first().copied()))
                    .or_default()
                    .push((id, rule.clone()));
            }
            algebra.symbols.extend(
                state
                    .rules
                    .iter()
                    .map(|rule| rule.symbol)
                    .chain(state.all_except.iter().flatten().copied()),
            );
            algebra.open.extend(state.all_except.clone().map(|except| (id, except)));
            cuts.extend(
                state
                    .ints
                    .intervals()
                    .iter()
                    .flat_map(|interval| [interval.low, interval.high + 1]),
            );
        }
        algebra.symbols.sort_unstable();
        algebra.symbols.dedup();
        cuts.sort_unstable();
        cuts.dedup();
        states.retain(|&id| !automaton[id].ints.is_empty());
        for pair in cuts.windows(2) {
            budget.spend(1 + states.len() / 4)?;
            let class = algebra.class(
                states.iter().copied().filter(|&id| automaton[id].ints.contains(pair[0])).collect(),
            );
            algebra.stretches.push((Interval { low: pair[0], high: pair[1] - 1 }, class));
        }
        Ok(algebra)
    }

    /// The symbols that the sets mention. A term with any other root is in the class of every
    /// other such term.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let automaton: Automaton = "S = a; Unused = b".parse().unwrap();
    /// let algebra = Algebra::new(&automaton, [automaton.finals()[0]], &mut Budget::unlimited()).unwrap();
    /// assert_eq!(algebra.symbols(), [automaton.alphabet().find("a", 0).unwrap()]);
    /// ```
    pub fn symbols(&self) -> &[Symbol] {
        &self.symbols
    }

    /// All integers, in rising stretches that each lie within one class.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let mut store = Store::new();
    /// let zero = store.ints(IntSet::single(0));
    /// let algebra = Algebra::new(store.automaton(), [zero], &mut Budget::unlimited()).unwrap();
    /// assert_eq!(algebra.stretches()[1].0, Interval::new(0, 0));
    /// ```
    pub fn stretches(&self) -> &[(Interval, Class)] {
        &self.stretches
    }

    /// The class of `symbol(t1, …, tn)`, given the classes of the `ti`.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let automaton: Automaton = "S = a".parse().unwrap();
    /// let mut algebra = Algebra::new(&automaton, automaton.states(), &mut Budget::unlimited()).unwrap();
    /// let class = algebra.apply(algebra.symbols()[0], &[], &mut Budget::unlimited()).unwrap();
    /// assert!(algebra.is_in(class, automaton.finals()[0]));
    /// ```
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
        let firsts: Vec<_> = args
            .first()
            .map_or(vec![None], |&first| self.states(first).iter().copied().map(Some).collect());
        let rules =
            || firsts.iter().filter_map(|&first| self.rules.get(&(symbol, first))).flatten();
        budget.spend(1 + (firsts.len() + rules().count() + self.open.len()) / 8)?;
        let built = rules().filter(|(_, rule)| {
            rule.args.iter().zip(args).all(|(&state, &arg)| self.is_in(arg, state))
        });
        let open = self.open.iter().filter(|(_, except)| except.binary_search(&symbol).is_err());
        let mut states: Vec<StateId> =
            built.map(|rule| rule.0).chain(open.map(|open| open.0)).collect();
        states.sort_unstable();
        states.dedup();
        let class = self.class(states);
        self.applied.insert(key, class);
        Ok(class)
    }

    /// Whether the terms of a class are in a set, which must be among the algebra's.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let algebra = Algebra::new(Store::new().automaton(), [Store::INT], &mut Budget::unlimited()).unwrap();
    /// assert!(algebra.is_in(algebra.stretches()[0].1, Store::INT));
    /// ```
    pub fn is_in(&self, class: Class, set: StateId) -> bool {
        self.states(class).binary_search(&set).is_ok()
    }

    /// The states that hold the terms of a class.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let algebra = Algebra::new(Store::new().automaton(), [Store::INT], &mut Budget::unlimited()).unwrap();
    /// assert_eq!(algebra.states(algebra.stretches()[0].1), [Store::INT]);
    /// ```
    pub fn states(&self, class: Class) -> &[StateId] {
        &self.classes[class.index()]
    }

    fn class(&mut self, states: Vec<StateId>) -> Class {
        Class(crate::id(self.classes.insert_full(states.into()).0))
    }
}
