//! The questions that a run can ask about values with holes in them.

mod relations;

use la_arena::Arena;
use pleach_automata::{Budget, State, StateId, Store, Symbol, deep};
use pleach_lang::run::{FunctionId, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use self::relations::Relations;
use super::{
    coverage::magnitude,
    decisions::{Decisions, Question, Topic},
    partial::{Args, Hole, HoleId, Partial, Step, Stop, Sum, Term, TermId},
};
use crate::{execute::Runner, values::to_value};

/// A run may build this many terms and sums.
const MOST_VALUES: usize = 4_000_000;

/// Memory, the clock and cancellation are looked at too seldom to slow a run down.
const STEPS_BETWEEN_CHECKPOINTS: u64 = 1 << 14;
/// Splitting a set for the first time takes three operations on automata.
const STEPS_PER_SPLIT: usize = 50;
/// What those operations may take. A run that needs more is abandoned.
const STORE_STEPS_PER_SPLIT: u64 = 100_000;
/// Finding a smallest member visits each state and rule several times.
const STEPS_PER_RULE: usize = 4;
/// Intervals and excluded symbols are only scanned, so several count as one rule.
const INTERVALS_PER_RULE: usize = 2;
const EXCLUSIONS_PER_RULE: usize = 8;

/// The part of one set inside another, and the rest.
#[derive(Clone, Copy)]
struct Split {
    inside: StateId,
    outside: StateId,
    smallest_is_inside: bool,
}

/// What all runs of a search remember about sets.
#[derive(Default)]
pub(super) struct Splits {
    parts: FxHashMap<(StateId, StateId), Split>,
    smallest: FxHashMap<StateId, StateId>,
}

pub(super) struct World<'w, 'a, 'd> {
    pub(super) runner: &'w mut Runner<'a>,
    splits: &'w mut Splits,
    pub(super) decisions: &'w mut Decisions<'d>,
    /// What the current instruction asks.
    pub(super) question: Question,
    /// Set during a check: whether its failure is looked for.
    pub(super) seeks_failure: Option<bool>,
    pub(super) budget: Budget,
    /// False once some inputs have been passed over without a decision.
    pub(super) is_exact: bool,
    terms: Arena<Term>,
    pub(super) holes: Arena<Hole>,
    pub(super) sums: Arena<Sum>,
    pub(super) relations: Relations,
    memberships: FxHashMap<(TermId, StateId), bool>,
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
        Self {
            runner,
            splits,
            decisions,
            question: Question::at(FunctionId::MAIN, 0),
            seeks_failure: None,
            budget: Budget::steps(steps),
            is_exact: true,
            terms: Arena::new(),
            holes: Arena::new(),
            sums: Arena::new(),
            relations: Relations::default(),
            memberships: FxHashMap::default(),
            equal_terms: FxHashSet::default(),
        }
    }

    /// A run ends as soon as no step remains.
    pub(super) fn spend(&mut self, steps: usize) -> Step<()> {
        let before = self.budget.remaining();
        self.budget.spend(steps).map_err(|_| Stop::OutOfSteps)?;
        let after = self.budget.remaining();
        if after == 0 {
            return Err(Stop::OutOfSteps);
        }
        let is_checkpoint = before / STEPS_BETWEEN_CHECKPOINTS != after / STEPS_BETWEEN_CHECKPOINTS;
        if is_checkpoint
            && (self.runner.is_past_deadline() || self.terms.len() + self.sums.len() > MOST_VALUES)
        {
            return Err(Stop::OutOfSteps);
        }
        Ok(())
    }

    /// A question whose answer is "yes" if a check at this place passes.
    pub(super) fn decide(&mut self, default: bool) -> bool {
        self.decisions.decide(
            self.question,
            default || self.seeks_failure.is_some(),
            self.seeks_failure.map(|seeks| !seeks),
        )
    }

    /// A question on the way to another.
    pub(super) fn decide_aside(&mut self, topic: Topic, default: bool) -> bool {
        self.decisions.decide(Question { topic, ..self.question }, default, None)
    }

    pub(super) fn hole(&mut self, set: StateId) -> Partial {
        Partial::Hole(self.holes.alloc(Hole::Open(set)))
    }

    pub(super) fn term(&mut self, symbol: Symbol, args: Args) -> Partial {
        Partial::Term(self.terms.alloc(Term { symbol, args }))
    }

    pub(super) fn resolve(&self, value: Partial) -> Partial {
        match value {
            Partial::Hole(hole) if let Hole::Filled(filling) = self.holes[hole] => filling,
            _ => value,
        }
    }

    /// A rough class of the value, as far as it is known. Runs are told apart by these.
    pub(super) fn class(&self, value: Partial) -> (Option<Symbol>, Option<i64>) {
        match self.resolve(value) {
            Partial::Term(term) => (Some(self.terms[term].symbol), None),
            Partial::Int(value) => (None, Some(magnitude(value))),
            _ => (None, None),
        }
    }

    pub(super) fn is_in(&mut self, value: Partial, set: StateId) -> Step<bool> {
        self.spend(1)?;
        let term = match self.resolve(value) {
            _ if set == Store::ANY => return Ok(true),
            Partial::Unset => return Ok(false),
            Partial::Term(term) => term,
            Partial::Hole(hole) if let Hole::Open(own) = self.holes[hole] => {
                return self.split(hole, own, set);
            }
            int => return self.int_is_in(int, &self.runner.store[set].ints.clone()),
        };
        let symbol = self.terms[term].symbol;
        let state = &self.runner.store[set];
        match state.rules_for(symbol) {
            [] => return Ok(state.is_open_to(symbol)),
            [only] if only.args.iter().all(|&arg| arg == Store::ANY) => return Ok(true),
            _ if let Some(&known) = self.memberships.get(&(term, set)) => return Ok(known),
            _ => {}
        }
        let args = self.terms[term].args.clone();
        let state = self.runner.store.state(set);
        let mut is_in = false;
        for rule in state.rules_for(symbol) {
            if all(args.iter().zip(&rule.args), |(&arg, &set)| deep(|| self.is_in(arg, set)))? {
                is_in = true;
                break;
            }
        }
        self.memberships.insert((term, set), is_in);
        Ok(is_in)
    }

    /// The arguments of a value that is known to have this root.
    pub(super) fn args(&mut self, value: Partial, symbol: Symbol) -> Step<Args> {
        let (hole, set) = match self.resolve(value) {
            Partial::Term(term) => return Ok(self.terms[term].args.clone()),
            Partial::Hole(hole) if let Hole::Open(set) = self.holes[hole] => (hole, set),
            _ => return Err(Stop::Abandoned),
        };
        let state = self.runner.store.state(set);
        let mut rules = state.rules_for(symbol);
        while rules.len() > 1 {
            let (first, second) = rules.split_at(rules.len() / 2);
            rules = if self.decide_aside(Topic::Rule, true) { first } else { second };
        }
        let args: Args =
            rules.first().ok_or(Stop::Abandoned)?.args.iter().map(|&arg| self.hole(arg)).collect();
        self.holes[hole] = Hole::Filled(self.term(symbol, args.clone()));
        Ok(args)
    }

    pub(super) fn equal(&mut self, left: Partial, right: Partial) -> Step<bool> {
        self.spend(1)?;
        let left = self.resolve(left);
        let right = self.resolve(right);
        if left == right || self.equal_terms.contains(&(left, right)) {
            return Ok(true);
        }
        let (known, other) =
            if matches!(right, Partial::Term(_)) { (right, left) } else { (left, right) };
        let Some(symbol) = self.root(known)? else {
            return Ok(self.is_in(other, Store::INT)? && self.ints_equal(known, other)?);
        };
        let has_root = match other {
            Partial::Term(term) => self.terms[term].symbol == symbol,
            _ => {
                let rooted = self.runner.store.rooted(symbol);
                self.is_in(other, rooted)?
            }
        };
        if !has_root {
            return Ok(false);
        }
        let known = self.args(known, symbol)?;
        let other = self.args(other, symbol)?;
        let is_branching = known.len() > 1;
        let is_equal = all(known.into_iter().zip(other), |(a, b)| deep(|| self.equal(a, b)))?;
        if is_equal && is_branching {
            self.equal_terms.insert((left, right));
        }
        Ok(is_equal)
    }

    /// The value with each hole filled by its smallest member, or as its relations demand.
    pub(super) fn concrete(&mut self, value: Partial) -> Option<Value> {
        match self.resolve(value) {
            Partial::Int(value) => Some(Value::Int(value)),
            Partial::Term(term) => {
                let Term { symbol, args } = self.terms[term].clone();
                let args: Vec<Value> =
                    args.iter().map(|&arg| deep(|| self.concrete(arg))).collect::<Option<_>>()?;
                Some(self.runner.heap.construct(self.runner.store.alphabet().name(symbol), &args))
            }
            Partial::Hole(hole) if let Some(value) = self.relations.value(hole) => {
                Some(Value::Int(value))
            }
            Partial::Hole(hole) => match self.holes[hole] {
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
                Partial::Term(term) => return Ok(Some(self.terms[term].symbol)),
                Partial::Hole(hole) if let Hole::Open(set) = self.holes[hole] => (hole, set),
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

    fn split(&mut self, hole: HoleId, own: StateId, set: StateId) -> Step<bool> {
        let Split { inside, outside, smallest_is_inside } = match self.splits.parts.get(&(own, set))
        {
            Some(&known) => known,
            None => {
                self.spend(STEPS_PER_SPLIT)?;
                let smallest = self.smallest(own).ok();
                let budget = &mut Budget::steps(STORE_STEPS_PER_SPLIT);
                let store = &mut self.runner.store;
                let inside = store.intersection(own, set, budget).map_err(|_| Stop::Abandoned)?;
                let outside = store.difference(own, set, budget).map_err(|_| Stop::Abandoned)?;
                let smallest_is_inside = smallest
                    .is_some_and(|smallest| store.is_subset(smallest, set, budget) == Ok(true));
                let split = Split { inside, outside, smallest_is_inside };
                self.splits.parts.insert((own, set), split);
                split
            }
        };
        let is_inside =
            outside == Store::EMPTY || inside != Store::EMPTY && self.decide(smallest_is_inside);
        self.holes[hole] = Hole::Open(if is_inside { inside } else { outside });
        Ok(is_inside)
    }

    /// An open set can run out of constants to stand for it, and then has no member to offer.
    fn smallest(&mut self, set: StateId) -> Step<StateId> {
        if let Some(&known) = self.splits.smallest.get(&set) {
            return Ok(known);
        }
        let Runner { store, spare, .. } = &mut *self.runner;
        let mut size = 0;
        for state in store.automaton().reachable([set]) {
            let State { ints, rules, all_except } = &store[state];
            size += 1 + rules.len();
            size += ints.intervals().len() / INTERVALS_PER_RULE;
            size += all_except.as_ref().map_or(0, Vec::len) / EXCLUSIONS_PER_RULE;
        }
        let term = store.automaton().smallest(set, spare).ok_or(Stop::Abandoned)?;
        let smallest = *self.splits.smallest.entry(set).or_insert(store.single(&term));
        // The work is done, so the run keeps one step with which to use it.
        let affordable =
            usize::try_from(self.budget.remaining().saturating_sub(1)).unwrap_or(usize::MAX);
        self.budget.spend(affordable.min(STEPS_PER_RULE * size)).map_err(|_| Stop::OutOfSteps)?;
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
