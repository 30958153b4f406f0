//! Looks for inputs that make a check fail.
//!
//! Inputs are chosen lazily. Each starts as a hole that may be anything in its set, and a run
//! decides something about it only when it has to, by splitting that set in two. A run is thus a
//! sequence of decisions, and covers all inputs that agree with them. Three strategies make them:
//!
//! - Every sequence, shortest first. If that ends, whatever never failed is proved.
//! - Random sequences in which each place has a habit for the whole run, such as "yes 200 times,
//!   then no". That reaches deep inputs and long loops which fair coins never would.
//! - A few runs that the first strategy had to cut off, with far more steps.

mod decisions;
mod integers;
mod machine;
mod world;

use std::{cmp::Reverse, collections::BinaryHeap};

use indexmap::{IndexMap, IndexSet};
use pleach_lang::{
    ir::{Expr, Set},
    run::{FunctionId, Value},
};
use rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
use rustc_hash::FxBuildHasher;

use self::{
    decisions::Decisions,
    machine::{Bodies, Machine},
    world::{Splits, Stop},
};
use crate::{
    execute::Runner,
    shrink::confirm,
    target::{Counterexample, Target},
};

/// Steps for each strategy.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Effort {
    systematic: u64,
    random: u64,
    long: u64,
}

impl Effort {
    pub(crate) const SHORT: Self = Self { systematic: 30_000, random: 10_000, long: 0 };
    pub(crate) const LONG: Self =
        Self { systematic: 5_000_000, random: 5_000_000, long: 30_000_000 };

    /// The share of one entry. A few entries each get the whole.
    pub(crate) fn scaled(self, factor: u64, entries: usize) -> Self {
        let few = if self.long == 0 { 100 } else { 2 };
        let share = |steps: u64| (steps * few / (entries as u64).max(few)).saturating_mul(factor);
        Self {
            systematic: share(self.systematic).max(1000),
            random: share(self.random),
            long: share(self.long),
        }
    }
}

pub(crate) struct Outcome {
    pub(crate) found: IndexMap<Target, Counterexample>,
    /// The targets that no run from this entry fails.
    pub(crate) impossible: IndexSet<Target, FxBuildHasher>,
}

pub(crate) struct Search<'r, 'a> {
    runner: &'r mut Runner<'a>,
    entry: FunctionId,
    open: IndexSet<Target, FxBuildHasher>,
    found: IndexMap<Target, Counterexample>,
    bodies: Bodies,
    splits: Splits,
    /// Whether the runs so far stand for every input that agrees with their decisions.
    is_exact: bool,
    /// How often found inputs could not be replayed or written down. That is costly to learn.
    rejections: u32,
    /// How many runs that were cut off have been finished in the interpreter.
    guesses: u32,
}

/// The most that one ordinary run may take, and what starting one counts as.
const STEPS_PER_RUN: u64 = 100_000;
const STEPS_TO_START: u64 = 30;
const MOST_LONG_RUNS: usize = 3;
const MOST_REJECTIONS: u32 = 4;
const MOST_GUESSES: u32 = 3;

impl<'r, 'a> Search<'r, 'a> {
    pub(crate) fn new(
        runner: &'r mut Runner<'a>,
        entry: FunctionId,
        open: IndexSet<Target, FxBuildHasher>,
    ) -> Self {
        let (found, bodies, splits) = Default::default();
        Self {
            runner,
            entry,
            open,
            found,
            bodies,
            splits,
            is_exact: true,
            rejections: 0,
            guesses: 0,
        }
    }

    pub(crate) fn run(mut self, effort: Effort) -> Outcome {
        let (mut is_exhausted, cut_off) = self.systematic(effort.systematic);
        let mut steps = effort.long;
        for (left, (departures, decided)) in (1..=cut_off.len() as u64).rev().zip(cut_off) {
            let (mut decisions, share) = (Decisions::scripted(departures), steps / left);
            is_exhausted &= self.goes_on(steps)
                && self.attempt(&mut decisions, share, &mut steps) != Stop::OutOfSteps
                && decisions.made() == decided;
        }
        let is_proof = is_exhausted && self.is_exact;
        if !is_proof {
            self.random(effort.random);
        }
        Outcome {
            found: self.found,
            impossible: if is_proof { self.open } else { IndexSet::default() },
        }
    }

    /// Says whether all runs were tried, and gives some that were cut off, with their decision counts.
    fn systematic(&mut self, mut steps: u64) -> (bool, Vec<(Vec<usize>, usize)>) {
        // A run is known by where it departs from the default: one more place than its parent does.
        let mut runs: Vec<Option<(usize, usize)>> = vec![None];
        let mut queue = BinaryHeap::from([Reverse((0, 0))]);
        let (mut is_exhausted, mut cut_off) = (true, Vec::new());
        let most = STEPS_PER_RUN.min(steps / 2);
        while let Some(Reverse((first_free, run))) = queue.pop() {
            if !self.goes_on(steps) {
                return (false, cut_off);
            }
            let mut departures: Vec<usize> =
                std::iter::successors(runs[run], |link| runs[link.0]).map(|link| link.1).collect();
            departures.reverse();
            let mut decisions = Decisions::scripted(departures.clone());
            if self.attempt(&mut decisions, most, &mut steps) == Stop::OutOfSteps {
                is_exhausted &= cut_off.len() < MOST_LONG_RUNS;
                cut_off.extend(
                    (cut_off.len() < MOST_LONG_RUNS).then_some((departures, decisions.made())),
                );
            }
            for position in first_free..decisions.made() {
                queue.push(Reverse((position + 1, runs.len())));
                runs.push(Some((run, position)));
            }
        }
        (is_exhausted, cut_off)
    }

    fn random(&mut self, mut steps: u64) {
        let constants = if self.goes_on(steps) { self.constants() } else { Vec::new() };
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(steps);
        let most = (4 * STEPS_PER_RUN).min(steps / 2);
        for run in 0_u64.. {
            if !self.goes_on(steps) {
                return;
            }
            // Most runs are kept short, so that the few that never end do not take all the steps.
            let limit = if run % 16 == 0 { most } else { most / 16 };
            self.attempt(&mut Decisions::random(&mut rng, &constants), limit, &mut steps);
        }
    }

    fn goes_on(&self, steps: u64) -> bool {
        steps > 0
            && self.rejections < MOST_REJECTIONS
            && !self.open.is_empty()
            && !self.runner.is_past_deadline()
    }

    /// One run of at most `limit` steps, which it takes from `steps`.
    fn attempt(&mut self, decisions: &mut Decisions<'_>, limit: u64, steps: &mut u64) -> Stop {
        let mut machine = Machine::new(
            self.runner,
            &mut self.bodies,
            &mut self.splits,
            decisions,
            &self.open,
            limit,
        );
        let stop = machine.run(self.entry);
        *steps = steps.saturating_sub(limit - machine.steps_left() + STEPS_TO_START);
        self.is_exact &= machine.is_exact() && stop != Stop::Abandoned;
        let replay_steps = limit.saturating_mul(2);
        match stop {
            Stop::Failed(target) if self.open.contains(&target) => {
                let inputs = machine.into_inputs();
                if inputs.and_then(|inputs| self.record(inputs, target, replay_steps)).is_none() {
                    (self.is_exact, self.rejections) = (false, self.rejections + 1);
                }
            }
            Stop::OutOfSteps if self.guesses < MOST_GUESSES => {
                self.guesses += 1;
                machine
                    .into_inputs()
                    .and_then(|inputs| self.guess(inputs, 4 * STEPS_PER_RUN.min(limit)));
            }
            _ => {}
        }
        stop
    }

    /// Narrowing large sets takes many steps, where one of their members may fail in a few.
    fn guess(&mut self, inputs: Vec<Value>, steps: u64) -> Option<()> {
        let (fault, _) = self.runner.replay(self.entry, &inputs, &mut { steps })?;
        let target = (fault.function, fault.site, fault.failure);
        self.open.contains(&target).then(|| self.record(inputs, target, steps))?
    }

    fn record(&mut self, inputs: Vec<Value>, target: Target, steps: u64) -> Option<()> {
        self.found.insert(target, confirm(self.runner, self.entry, inputs, target, steps)?);
        self.open.shift_remove(&target);
        Some(())
    }

    /// The integers written in the functions that runs have entered.
    fn constants(&self) -> Vec<i64> {
        let functions = self.bodies.keys().map(|&id| self.runner.program.function(id));
        let written =
            functions.flat_map(|function| {
                let in_exprs = function.exprs.values().map(|expr| {
                    if let Expr::Int(value) = expr { [Some(*value), None] } else { [None; 2] }
                });
                in_exprs.chain(function.sets.values().map(|set| {
                    if let Set::Range(low, high) = set { [*low, *high] } else { [None; 2] }
                }))
            });
        let mut constants: Vec<i64> = written.flatten().flatten().chain([0]).collect();
        constants.sort_unstable();
        constants.dedup();
        constants
    }
}
