//! Looks for inputs that make a check fail.
//!
//! Inputs are chosen lazily. Each starts as a hole that may be anything in its set, and a run
//! decides something about it only when it has to, by splitting that set in two. A run is thus a
//! sequence of decisions, and covers all inputs that agree with them. Three strategies make them:
//!
//! - Every sequence, shortest first. If that ends, whatever never failed is proved.
//! - Random sequences, which are [`guided`]: those that cover something rare are kept and varied.
//! - A few runs that the first strategy had to cut off, with far more steps.
//!
//! Choosing inputs lazily follows Runciman, Naylor and Lindblad ("SmallCheck and Lazy SmallCheck",
//! 2008). A run that departs from its parent at one later decision is the generational search of
//! Godefroid, Levin and Molnar ("Automated whitebox fuzz testing", 2008). The number of runs is
//! exponential in the number of decisions, so each strategy has a [`Budget`].

mod coverage;
mod decisions;
mod guided;
mod integers;
mod machine;
mod mutation;
mod partial;
mod world;

use std::{cmp::Reverse, collections::BinaryHeap};

use indexmap::{IndexMap, IndexSet};
use pleach_automata::Budget;
use pleach_lang::run::{FunctionId, Value};
use rustc_hash::FxBuildHasher;

pub use self::guided::Guide;
use self::{
    coverage::Events,
    decisions::Decisions,
    machine::{Bodies, Machine},
    partial::Stop,
    world::Splits,
};
use crate::{
    execute::Runner,
    shrink::confirm,
    target::{Counterexample, Target},
};

/// The most that one ordinary run may take, so that an endless one leaves steps for others.
const STEPS_PER_RUN: u64 = 100_000;
/// Random runs and guesses are after deep faults, and may take this many times as much.
const DEEP_RUN_FACTOR: u64 = 4;
/// No run takes more than one part in so many of its strategy's steps.
const FEWEST_RUNS: u64 = 2;
/// Setting up a run takes time even if it ends at once.
const STEPS_TO_START: u64 = 30;
/// The interpreter counts steps in its own way, so a replay is given a margin.
const REPLAY_FACTOR: u64 = 2;
/// Long runs share their steps, and more of them would each be too short.
const MOST_LONG_RUNS: usize = 3;
/// Replays are not charged to a budget, so those that come to nothing are counted.
const MOST_REJECTIONS: u32 = 4;
const MOST_GUESSES: u32 = 3;
/// About what a run takes. Integers are tried one by one if the steps allow a run for each.
const STEPS_PER_ENUMERATED: u64 = 500;
/// However many entries there are, each gets enough for a few short runs.
const FEWEST_SYSTEMATIC_STEPS: u64 = 1000;

/// Steps for each strategy.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    systematic: u64,
    guided: u64,
    long: u64,
    /// So many entries each get the whole effort. More have to share, which bounds the total.
    entries: u64,
}

impl Effort {
    /// Too little to notice, for shallow faults and programs with few runs.
    pub const SHORT: Self = Self { systematic: 25_000, guided: 15_000, long: 0, entries: 100 };
    /// Enough for most faults of realistic programs, and less than a hard proof takes.
    pub const MEDIUM: Self = Self { systematic: 300_000, guided: 2_100_000, long: 0, entries: 1 };
    /// The last resort, after all the random runs. On a safe program it is only waiting.
    pub const LONG: Self = Self { systematic: 3_000_000, guided: 0, long: 20_000_000, entries: 1 };

    /// Random runs alone.
    pub fn guided(steps: u64) -> Self {
        Self { systematic: 0, guided: steps, long: 0, entries: 1 }
    }

    /// Whether the steps are bounded in all, however many entries there are.
    pub fn is_shared_by_all(self) -> bool {
        self.entries == 1
    }

    /// The share of one entry.
    pub fn scaled(self, factor: u64, entries: usize) -> Self {
        let sharing = self.entries.max(entries as u64);
        let share = |steps: u64| (steps * self.entries / sharing).saturating_mul(factor);
        Self {
            systematic: share(self.systematic).max(FEWEST_SYSTEMATIC_STEPS),
            guided: share(self.guided),
            long: share(self.long),
            ..self
        }
    }
}

pub struct Outcome {
    pub found: IndexMap<Target, Counterexample>,
    /// The targets that no run from this entry fails.
    pub impossible: IndexSet<Target, FxBuildHasher>,
}

pub struct Search<'r, 'a> {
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

/// A run of the systematic strategy that had too few steps.
struct CutOff {
    departures: Vec<usize>,
    /// How many decisions it had made.
    decided: usize,
}

/// A run makes its parent's decisions, and departs from the default at one later position.
#[derive(Clone, Copy)]
struct Departure {
    parent: usize,
    position: usize,
}

impl<'r, 'a> Search<'r, 'a> {
    pub fn new(
        runner: &'r mut Runner<'a>,
        entry: FunctionId,
        open: IndexSet<Target, FxBuildHasher>,
    ) -> Self {
        Self {
            runner,
            entry,
            open,
            found: IndexMap::new(),
            bodies: Bodies::default(),
            splits: Splits::default(),
            is_exact: true,
            rejections: 0,
            guesses: 0,
        }
    }

    pub fn run(mut self, effort: Effort, guide: &mut Guide) -> Outcome {
        let most_enumerated = effort.systematic / STEPS_PER_ENUMERATED;
        let (mut is_exhausted, cut_off) =
            self.systematic(most_enumerated, Budget::steps(effort.systematic));
        let mut budget = Budget::steps(effort.long);
        let count = cut_off.len();
        for (done, run) in cut_off.into_iter().enumerate() {
            if !self.goes_on(&budget) {
                is_exhausted = false;
                continue;
            }
            let mut decisions = Decisions::scripted(run.departures, most_enumerated);
            let share = budget.remaining() / (count - done) as u64;
            let stop = self.attempt(&mut decisions, None, share, &mut budget);
            // A further decision has another answer, which no run has tried.
            if stop == Stop::OutOfSteps || decisions.made() != run.decided {
                is_exhausted = false;
            }
        }
        let is_proof = is_exhausted && self.is_exact;
        if !is_proof {
            self.guided(guide, Budget::steps(effort.guided));
        }
        Outcome {
            found: self.found,
            impossible: if is_proof { self.open } else { IndexSet::default() },
        }
    }

    /// Says whether all runs were tried, and gives some that were cut off.
    fn systematic(&mut self, most_enumerated: u64, mut budget: Budget) -> (bool, Vec<CutOff>) {
        // The first run takes every default.
        let mut runs: Vec<Option<Departure>> = vec![None];
        let mut queue = BinaryHeap::from([Reverse((0, 0))]);
        let mut is_exhausted = true;
        let mut cut_off = Vec::new();
        let most = STEPS_PER_RUN.min(budget.remaining() / FEWEST_RUNS);
        while let Some(Reverse((first_free, run))) = queue.pop() {
            if !self.goes_on(&budget) {
                return (false, cut_off);
            }
            let mut departures = Vec::new();
            let mut ancestor = run;
            while let Some(Departure { parent, position }) = runs[ancestor] {
                departures.push(position);
                ancestor = parent;
            }
            departures.reverse();
            let mut decisions = Decisions::scripted(departures.clone(), most_enumerated);
            if self.attempt(&mut decisions, None, most, &mut budget) == Stop::OutOfSteps {
                if cut_off.len() < MOST_LONG_RUNS {
                    cut_off.push(CutOff { departures, decided: decisions.made() });
                } else {
                    is_exhausted = false;
                }
            }
            for position in first_free..decisions.made() {
                queue.push(Reverse((position + 1, runs.len())));
                runs.push(Some(Departure { parent: run, position }));
            }
        }
        (is_exhausted, cut_off)
    }

    fn goes_on(&self, budget: &Budget) -> bool {
        budget.remaining() > 0
            && self.rejections < MOST_REJECTIONS
            && !self.open.is_empty()
            && !self.runner.is_past_deadline()
    }

    /// One run of at most `limit` steps, which it takes from the budget.
    fn attempt(
        &mut self,
        decisions: &mut Decisions<'_>,
        events: Option<&mut Events>,
        limit: u64,
        budget: &mut Budget,
    ) -> Stop {
        let mut machine = Machine::new(
            self.runner,
            &mut self.bodies,
            &mut self.splits,
            decisions,
            &self.open,
            events,
            limit,
        );
        let stop = machine.run(self.entry);
        let taken = limit - machine.steps_left() + STEPS_TO_START;
        // The run counts even if it overdraws the budget. `goes_on` then ends the strategy.
        _ = budget.spend(usize::try_from(taken).unwrap_or(usize::MAX));
        self.is_exact &= machine.is_exact() && stop != Stop::Abandoned;
        let replay_steps = limit.saturating_mul(REPLAY_FACTOR);
        match stop {
            Stop::Failed(target) if self.open.contains(&target) => {
                let inputs = machine.into_inputs();
                if !inputs.is_some_and(|inputs| self.record(inputs, target, replay_steps)) {
                    self.is_exact = false;
                    self.rejections += 1;
                }
            }
            Stop::OutOfSteps if self.guesses < MOST_GUESSES => {
                self.guesses += 1;
                if let Some(inputs) = machine.into_inputs() {
                    self.guess(inputs, DEEP_RUN_FACTOR * STEPS_PER_RUN.min(limit));
                }
            }
            _ => {}
        }
        stop
    }

    /// Narrowing large sets takes many steps, where one of their members may fail in a few.
    fn guess(&mut self, inputs: Vec<Value>, steps: u64) {
        let mut fuel = steps;
        let Some((fault, _)) = self.runner.replay(self.entry, &inputs, &mut fuel) else { return };
        let target = Target::of(&fault);
        if self.open.contains(&target) {
            self.record(inputs, target, steps);
        }
    }

    /// Says whether the interpreter confirmed the failure.
    fn record(&mut self, inputs: Vec<Value>, target: Target, steps: u64) -> bool {
        let Some(run) = confirm(self.runner, self.entry, inputs, target, steps) else {
            return false;
        };
        self.found.insert(target, run);
        self.open.shift_remove(&target);
        true
    }
}
