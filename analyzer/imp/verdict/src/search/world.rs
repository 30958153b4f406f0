//! Values with holes in them, and the questions that a run can ask about those.

use pleach_automata::{Budget, IntSet, State, StateId, Store, Symbol, deep, id};
use pleach_lang::run::Value;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{
    decisions::{Decisions, Question},
    integers::Sum,
};
use crate::{execute::Runner, target::Target, values::to_value};

/// A run may build this many terms and sums.
const MOST_VALUES: usize = 4_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Partial {
    Unset,
    Int(i64),
    Term(u32),
    Hole(u32),
    /// A position in [`World::sums`].
    Sum(u32),
}

pub(super) type Args = SmallVec<[Partial; 2]>;

#[derive(Clone, Debug)]
pub(super) enum Hole {
    Open(StateId),
    Int(IntSet),
    Filled(Partial),
}

/// Why a run goes no further.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    Finished,
    Failed(Target),
    OutOfSteps,
    /// It needs something that is not modelled, such as an integer past 64 bits.
    Abandoned,
}

pub(super) type Step<T> = Result<T, Stop>;

/// What all runs of a search remember about sets.
#[derive(Default)]
pub(super) struct Splits {
    /// The part of one set inside another, the rest, and whether its smallest member is inside.
    parts: FxHashMap<(StateId, StateId), (StateId, StateId, bool)>,
    smallest: FxHashMap<StateId, StateId>,
}

pub(super) struct World<'w, 'a, 'd> {
    pub(super) runner: &'w mut Runner<'a>,
    splits: &'w mut Splits,
    pub(super) decisions: &'w mut Decisions<'d>,
    /// The instruction that is asking.
    pub(super) place: (usize, usize),
    /// Set during a check: whether its failure is looked for.
    pub(super) seeks_failure: Option<bool>,
    pub(super) steps: u64,
    /// False once some inputs have been passed over without a decision.
    pub(super) is_exact: bool,
    terms: Vec<(Symbol, Args)>,
    pub(super) holes: Vec<Hole>,
    pub(super) sums: Vec<Sum>,
    memberships: FxHashMap<(u32, StateId), bool>,
    /// Terms share subterms, so comparing them as trees could take exponential time.
    equal_terms: FxHashSet<(Partial, Partial)>,
}

impl<'w, 'a, 'd> World<'w, 'a, 'd> {
    pub(super) fn new(
        runner: &'w mut Runner<'a>,
        splits: &'w mut Splits,
        decisions: &'w mut Decisions<'d>,
        steps: u64,
    ) -> Self {
        let (terms, holes, sums, memberships, equal_terms) = Default::default();
        Self {
            runner,
            splits,
            decisions,
            place: (0, 0),
            seeks_failure: None,
            steps,
            is_exact: true,
            terms,
            holes,
            sums,
            memberships,
            equal_terms,
        }
    }

    pub(super) fn spend(&mut self, steps: u64) -> Step<()> {
        let before = self.steps;
        self.steps = before.saturating_sub(steps);
        let is_checkpoint = before >> 14 != self.steps >> 14;
        if self.steps == 0
            || is_checkpoint
                && (self.runner.is_past_deadline()
                    || self.terms.len() + self.sums.len() > MOST_VALUES)
        {
            return Err(Stop::OutOfSteps);
        }
        Ok(())
    }

    /// A question whose answer is "yes" if a check at this place passes.
    pub(super) fn decide(&mut self, default: bool) -> bool {
        let question: Question = (self.place.0, self.place.1, 0);
        self.decisions.decide(
            question,
            default || self.seeks_failure.is_some(),
            self.seeks_failure.map(|seeks| !seeks),
        )
    }

    /// A question on the way to another.
    pub(super) fn decide_aside(&mut self, kind: u8, default: bool) -> bool {
        self.decisions.decide((self.place.0, self.place.1, kind), default, None)
    }

    pub(super) fn hole(&mut self, set: StateId) -> Partial {
        self.holes.push(Hole::Open(set));
        Partial::Hole(id(self.holes.len() - 1))
    }

    pub(super) fn term(&mut self, symbol: Symbol, args: Args) -> Partial {
        self.terms.push((symbol, args));
        Partial::Term(id(self.terms.len() - 1))
    }

    pub(super) fn resolve(&self, value: Partial) -> Partial {
        match value {
            Partial::Hole(hole) if let Hole::Filled(filling) = self.holes[hole as usize] => filling,
            _ => value,
        }
    }

    pub(super) fn is_in(&mut self, value: Partial, set: StateId) -> Step<bool> {
        self.spend(1)?;
        let term = match self.resolve(value) {
            _ if set == Store::ANY => return Ok(true),
            Partial::Unset => return Ok(false),
            Partial::Term(term) => term,
            Partial::Hole(hole) if let Hole::Open(own) = self.holes[hole as usize] => {
                return self.split(hole, own, set);
            }
            int => return self.int_is_in(int, &self.runner.store[set].ints.clone()),
        };
        let (symbol, state) = (self.terms[term as usize].0, &self.runner.store[set]);
        match state.rules_for(symbol) {
            [] => return Ok(state.is_open_to(symbol)),
            [only] if only.args.iter().all(|&arg| arg == Store::ANY) => return Ok(true),
            _ if let Some(&known) = self.memberships.get(&(term, set)) => return Ok(known),
            _ => {}
        }
        let (args, state) = (self.terms[term as usize].1.clone(), self.runner.store.state(set));
        let mut is_in = false;
        for rule in state.rules_for(symbol) {
            is_in = is_in
                || all(args.iter().zip(&rule.args), |(&arg, &set)| deep(|| self.is_in(arg, set)))?;
        }
        self.memberships.insert((term, set), is_in);
        Ok(is_in)
    }

    /// The arguments of a value that is known to have this root.
    pub(super) fn args(&mut self, value: Partial, symbol: Symbol) -> Step<Args> {
        let (hole, set) = match self.resolve(value) {
            Partial::Term(term) => return Ok(self.terms[term as usize].1.clone()),
            Partial::Hole(hole) if let Hole::Open(set) = self.holes[hole as usize] => (hole, set),
            _ => return Err(Stop::Abandoned),
        };
        let state = self.runner.store.state(set);
        let mut rules = state.rules_for(symbol);
        while rules.len() > 1 {
            let (first, second) = rules.split_at(rules.len() / 2);
            rules = if self.decide_aside(1, true) { first } else { second };
        }
        let args: Args =
            rules.first().ok_or(Stop::Abandoned)?.args.iter().map(|&arg| self.hole(arg)).collect();
        self.holes[hole as usize] = Hole::Filled(self.term(symbol, args.clone()));
        Ok(args)
    }

    pub(super) fn equal(&mut self, left: Partial, right: Partial) -> Step<bool> {
        self.spend(1)?;
        let (left, right) = (self.resolve(left), self.resolve(right));
        if left == right || self.equal_terms.contains(&(left, right)) {
            return Ok(true);
        }
        let (known, other) =
            if matches!(right, Partial::Term(_)) { (right, left) } else { (left, right) };
        let Some(symbol) = self.root(known)? else {
            return Ok(self.is_in(other, Store::INT)? && self.ints_equal(known, other)?);
        };
        let has_root = match other {
            Partial::Term(term) => self.terms[term as usize].0 == symbol,
            _ => {
                let rooted = self.runner.store.rooted(symbol);
                self.is_in(other, rooted)?
            }
        };
        if !has_root {
            return Ok(false);
        }
        let (known, other) = (self.args(known, symbol)?, self.args(other, symbol)?);
        let is_branching = known.len() > 1;
        let is_equal = all(known.into_iter().zip(other), |(a, b)| deep(|| self.equal(a, b)))?;
        self.equal_terms.extend((is_equal && is_branching).then_some((left, right)));
        Ok(is_equal)
    }

    /// The value with each hole filled by its smallest member.
    pub(super) fn concrete(&mut self, value: Partial) -> Option<Value> {
        match self.resolve(value) {
            Partial::Int(value) => Some(Value::Int(value)),
            Partial::Term(term) => {
                let (symbol, args) = self.terms[term as usize].clone();
                let args: Vec<Value> =
                    args.iter().map(|&arg| deep(|| self.concrete(arg))).collect::<Option<_>>()?;
                Some(self.runner.heap.construct(self.runner.store.alphabet().name(symbol), &args))
            }
            Partial::Hole(hole) => match self.holes[hole as usize] {
                Hole::Int(ref ints) => ints.nearest_zero()?.try_into().ok().map(Value::Int),
                Hole::Open(set) => {
                    let Runner { store, heap, spare, .. } = &mut *self.runner;
                    to_value(store, heap, &store.automaton().smallest(set, spare)?)
                }
                Hole::Filled(_) => None,
            },
            Partial::Unset | Partial::Sum(_) => None,
        }
    }

    /// Decides a value's root. `None` means that it is an integer.
    fn root(&mut self, value: Partial) -> Step<Option<Symbol>> {
        loop {
            let (hole, set) = match value {
                Partial::Term(term) => return Ok(Some(self.terms[term as usize].0)),
                Partial::Hole(hole) if let Hole::Open(set) = self.holes[hole as usize] => {
                    (hole, set)
                }
                _ => return Ok(None),
            };
            let smallest = self.smallest(set)?;
            let Some(symbol) = self.runner.store[smallest].rules.first().map(|rule| rule.symbol)
            else {
                if self.split(hole, set, Store::INT)? {
                    return Ok(None);
                }
                continue;
            };
            let rooted = self.runner.store.rooted(symbol);
            if self.split(hole, set, rooted)? {
                return Ok(Some(symbol));
            }
        }
    }

    fn split(&mut self, hole: u32, own: StateId, set: StateId) -> Step<bool> {
        let (inside, outside, smallest_is_inside) = match self.splits.parts.get(&(own, set)) {
            Some(&known) => known,
            None => {
                self.spend(50)?;
                let (smallest, budget, store) =
                    (self.smallest(own).ok(), &mut Budget::steps(100_000), &mut self.runner.store);
                let parts = store
                    .intersection(own, set, budget)
                    .and_then(|inside| Ok((inside, store.difference(own, set, budget)?)));
                let (inside, outside) = parts.map_err(|_| Stop::Abandoned)?;
                let parts = (
                    inside,
                    outside,
                    smallest
                        .is_some_and(|smallest| store.is_subset(smallest, set, budget) == Ok(true)),
                );
                *self.splits.parts.entry((own, set)).or_insert(parts)
            }
        };
        let is_inside =
            outside == Store::EMPTY || inside != Store::EMPTY && self.decide(smallest_is_inside);
        self.holes[hole as usize] = Hole::Open(if is_inside { inside } else { outside });
        Ok(is_inside)
    }

    /// An open set can run out of constants to stand for it, and then has no member to offer.
    fn smallest(&mut self, set: StateId) -> Step<StateId> {
        if let Some(&known) = self.splits.smallest.get(&set) {
            return Ok(known);
        }
        let Runner { store, spare, .. } = &mut *self.runner;
        let states = store.automaton().reachable([set]);
        let size = states.iter().map(|&state| {
            let State { ints, rules, all_except } = &store[state];
            1 + rules.len()
                + ints.intervals().len() / 2
                + all_except.as_ref().map_or(0, Vec::len) / 8
        });
        let size = size.sum::<usize>() as u64;
        let term = store.automaton().smallest(set, spare).ok_or(Stop::Abandoned)?;
        let smallest = *self.splits.smallest.entry(set).or_insert(store.single(&term));
        self.steps = self.steps.saturating_sub(4 * size).max(1);
        Ok(smallest)
    }
}

fn all<T>(items: impl Iterator<Item = T>, mut test: impl FnMut(T) -> Step<bool>) -> Step<bool> {
    for item in items {
        if !test(item)? {
            return Ok(false);
        }
    }
    Ok(true)
}
