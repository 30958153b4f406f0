//! A finite algebra that tells given sets apart: the subset construction, done on demand.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::{Automaton, Budget, Exhausted, Interval, Rule, StateId, Symbol};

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
    pub fn is_in(&self, class: Class, set: StateId) -> bool {
        self.states(class).binary_search(&set).is_ok()
    }

    /// The states that hold the terms of a class.
    pub fn states(&self, class: Class) -> &[StateId] {
        &self.classes[class.index()]
    }

    fn class(&mut self, states: Vec<StateId>) -> Class {
        Class(crate::id(self.classes.insert_full(states.into()).0))
    }
}
