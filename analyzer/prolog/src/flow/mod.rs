//! The calls and answers of each predicate, from a table of calls that is filled top-down.
//!
//! A predicate is solved for each tuple of argument sets that it is called with, up to a limit, and once
//! for any arguments. The solver is Le Charlier and Van Hentenryck's (1992): a call is solved when it is
//! first asked for, and again whenever an answer that it has used grows.

mod environment;
mod evaluate;
mod primitives;

use std::time::Instant;

use pleach_automata::{StateId, Store, deep};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::{evaluate::Snapshot, primitives::Cache};
use crate::{
    program::{ClauseId, PredicateId, Program, SiteId},
    sets::Sets,
};

/// A predicate gets so many exact calls, as many again that are cut down to their roots, and then only the
/// one with any arguments.
const MOST_CALLS: usize = 24;
/// So many calls of a predicate within each other are kept as they are.
const MOST_UNROLLED: usize = 2;
/// The steps for one clause, and for the whole program beside so many for each of its goals.
const STEPS_PER_CLAUSE: u64 = 200_000;
const STEPS_IN_ALL: u64 = 20_000_000;
const STEPS_PER_GOAL: u64 = 500;

pub(crate) type CallId = usize;

/// A predicate with a set for each argument.
pub(crate) struct Call {
    pub(crate) predicate: PredicateId,
    pub(crate) args: Box<[StateId]>,
    /// The arguments after a success. `None` if there is none.
    pub(crate) answer: Option<Box<[StateId]>>,
    /// What the latest evaluation met.
    pub(crate) trace: Trace,
    /// How often each argument's answer has grown.
    rounds: Box<[usize]>,
    is_stable: bool,
    is_under_way: bool,
    /// The calls that have used its answer.
    dependents: Vec<CallId>,
}

#[derive(Default)]
pub(crate) struct Trace {
    /// The clauses whose heads match.
    pub(crate) entered: Vec<ClauseId>,
    pub(crate) visits: Vec<Visit>,
}

/// A goal that was reached.
pub(crate) struct Visit {
    pub(crate) site: SiteId,
    /// Kept for a call, and for a goal that does not succeed.
    pub(crate) args: Box<[StateId]>,
    pub(crate) callee: Option<CallId>,
    pub(crate) succeeds: bool,
}

/// The table. It is read and filled through a [`Solver`].
pub(crate) struct Flow {
    pub(crate) calls: Vec<Call>,
    /// For each predicate, its call with any arguments.
    pub(crate) general: Vec<CallId>,
    /// Whether the steps or the time ran out, so that some sets are coarse.
    pub(crate) is_cut_short: bool,
    /// A call that covers these arguments.
    covering: FxHashMap<(PredicateId, Box<[StateId]>), CallId>,
    /// For each predicate, how many calls it has, and those that are under way.
    counts: Vec<usize>,
    under_way: Vec<Vec<CallId>>,
    factor: u64,
    steps: u64,
    deadline: Option<Instant>,
    cache: Cache,
}

pub(crate) struct Solver<'s> {
    pub(crate) program: &'s Program,
    pub(crate) sets: &'s mut Sets,
    pub(crate) flow: &'s mut Flow,
}

impl Flow {
    /// `factor` multiplies the limits.
    pub(crate) fn solve(
        program: &Program,
        sets: &mut Sets,
        factor: u64,
        deadline: Option<Instant>,
    ) -> Self {
        let count = program.predicates.len();
        let mut flow = Self {
            calls: Vec::new(),
            general: Vec::new(),
            is_cut_short: false,
            covering: FxHashMap::default(),
            counts: vec![0; count],
            under_way: vec![Vec::new(); count],
            factor,
            steps: (STEPS_IN_ALL + STEPS_PER_GOAL * program.sites.len() as u64)
                .saturating_mul(factor),
            deadline,
            cache: Cache::default(),
        };
        for (position, predicate) in program.predicates.iter().enumerate() {
            let general = flow.add(position, vec![Store::ANY; predicate.arity()].into());
            flow.general.push(general);
        }
        let mut solver = Solver { program, sets, flow: &mut flow };
        solver.settle(0..count);
        flow
    }

    fn add(&mut self, predicate: PredicateId, args: Box<[StateId]>) -> CallId {
        *self.covering.entry((predicate, args.clone())).or_insert_with(|| {
            self.counts[predicate] += 1;
            self.calls.push(Call {
                predicate,
                rounds: vec![0; args.len()].into(),
                args,
                answer: None,
                trace: Trace::default(),
                is_stable: false,
                is_under_way: false,
                dependents: Vec::new(),
            });
            self.calls.len() - 1
        })
    }

    /// The calls that some of these lead to, themselves included.
    pub(crate) fn reachable(&self, roots: impl IntoIterator<Item = CallId>) -> Vec<CallId> {
        let mut seen = FxHashSet::default();
        let mut reached = Vec::from_iter(roots.into_iter().filter(|&root| seen.insert(root)));
        let mut next = 0;
        while let Some(&call) = reached.get(next) {
            next += 1;
            let callees = self.calls[call].trace.visits.iter().filter_map(|visit| visit.callee);
            reached.extend(callees.filter(|&callee| seen.insert(callee)));
        }
        reached
    }
}

impl Solver<'_> {
    /// Solves the calls, until none of them has to be solved again.
    pub(crate) fn settle(&mut self, calls: impl Iterator<Item = CallId> + Clone) {
        while calls.clone().any(|call| !self.flow.calls[call].is_stable) {
            calls.clone().for_each(|call| self.solve(call));
        }
    }

    /// A call of its own for these arguments, whatever the limit.
    pub(crate) fn root(&mut self, predicate: PredicateId, args: &[StateId]) -> CallId {
        self.flow.add(predicate, args.into())
    }

    /// A solved call that covers the arguments. `caller` is solved again if its answer grows.
    fn ask(&mut self, predicate: PredicateId, args: &[StateId], caller: CallId) -> CallId {
        let key = (predicate, args.iter().map(|&arg| self.sets.bounded(arg)).collect());
        let call = match self.flow.covering.get(&key) {
            Some(&known) => known,
            None => {
                let call = self.cover(predicate, &key.1);
                self.flow.covering.insert(key, call);
                call
            }
        };
        deep(|| self.solve(call));
        let dependents = &mut self.flow.calls[call].dependents;
        if dependents.last() != Some(&caller) {
            dependents.push(caller);
        }
        call
    }

    fn cover(&mut self, predicate: PredicateId, args: &[StateId]) -> CallId {
        let most = MOST_CALLS.saturating_mul(self.flow.factor as usize);
        let count = self.flow.counts[predicate];
        if count / 2 >= most || self.flow.is_cut_short || self.program.predicates[predicate].is_open
        {
            return self.flow.general[predicate];
        }
        let mut args = args.to_vec();
        let outer = &self.flow.under_way[predicate];
        if let (Some(rounds), Some(&nearest)) =
            (outer.len().checked_sub(MOST_UNROLLED), outer.last())
        {
            for (arg, &old) in args.iter_mut().zip(&self.flow.calls[nearest].args) {
                *arg = if self.sets.is_subset(*arg, old) {
                    old
                } else {
                    self.sets.widened(old, *arg, 1 + 2 * rounds)
                };
            }
        }
        if count >= most {
            args.iter_mut().for_each(|arg| *arg = self.sets.cut(*arg, 1));
        }
        self.flow.add(predicate, args.into())
    }

    fn solve(&mut self, id: CallId) {
        while let call = &mut self.flow.calls[id]
            && !call.is_stable
            && !call.is_under_way
        {
            (call.is_stable, call.is_under_way) = (true, true);
            let predicate = call.predicate;
            self.flow.under_way[predicate].push(id);
            let (answer, trace) = self.evaluate(id, None);
            self.flow.under_way[predicate].pop();
            let call = &mut self.flow.calls[id];
            (call.trace, call.is_under_way) = (trace, false);
            if answer.is_some_and(|answer| self.grow(id, answer)) {
                self.unsettle_dependents(id);
            }
        }
    }

    /// Says whether the answer was news.
    fn grow(&mut self, id: CallId, new: Box<[StateId]>) -> bool {
        let call = &mut self.flow.calls[id];
        let Some(known) = &mut call.answer else {
            call.answer = Some(new.iter().map(|&set| self.sets.bounded(set)).collect());
            return true;
        };
        let mut has_grown = false;
        for ((known, new), rounds) in known.iter_mut().zip(new).zip(&mut call.rounds) {
            if !self.sets.is_subset(new, *known) {
                let widened = if self.flow.is_cut_short {
                    Store::ANY
                } else {
                    self.sets.widened(*known, new, *rounds)
                };
                *rounds += 1;
                has_grown |= std::mem::replace(known, widened) != widened;
            }
        }
        has_grown
    }

    fn unsettle_dependents(&mut self, id: CallId) {
        let mut pending = vec![id];
        while let Some(call) = pending.pop() {
            for dependent in std::mem::take(&mut self.flow.calls[call].dependents) {
                self.flow.calls[dependent].is_stable = false;
                pending.push(dependent);
            }
        }
    }

    /// The steps that the next clause may take.
    fn allowance(&mut self) -> u64 {
        let flow = &mut self.flow;
        flow.is_cut_short |=
            flow.steps == 0 || flow.deadline.is_some_and(|it| Instant::now() >= it);
        if flow.is_cut_short { 0 } else { STEPS_PER_CLAUSE.saturating_mul(flow.factor) }
    }
}
