//! What a run has seen, and the runs that are worth varying because they saw something rare.
//!
//! As in AFL, a feature is an event together with roughly how often one run met it. Events include
//! the distance between compared integers, like libFuzzer's value profile, so that a run which
//! comes nearer to flipping a test is kept too.

use std::{
    hash::{BuildHasher, Hash},
    rc::Rc,
};

use indexmap::IndexMap;
use rand::{RngExt, rngs::Xoshiro256PlusPlus};
use rustc_hash::FxBuildHasher;

use super::decisions::Choice;

/// Each kind of event is hashed into so many counters, which fit the processor's cache. A collision only
/// hides a feature.
const COUNTERS: usize = 1 << 14;
/// Counts and distances up to this are told apart, and larger ones by their number of bits.
const EXACT_UP_TO: u64 = 4;
/// The rarest of so many features is chosen. More would starve all but a few.
const CANDIDATES: usize = 8;
/// One seed in so many is chosen for a branch, which the many other features would drown.
const CHOICES_PER_BRANCH: u32 = 4;

#[derive(Clone, Copy)]
pub(super) enum Event {
    Branch,
    /// Something about a value that was built, matched or compared.
    Value,
}

/// The events of the current run.
pub(super) struct Events {
    counts: Vec<u16>,
    touched: Vec<usize>,
}

impl Events {
    pub(super) fn new() -> Self {
        Self { counts: vec![0; 2 * COUNTERS], touched: Vec::new() }
    }

    pub(super) fn note(&mut self, kind: Event, event: impl Hash) {
        let counter = kind as usize * COUNTERS + FxBuildHasher.hash_one(event) as usize % COUNTERS;
        let count = &mut self.counts[counter];
        if *count == 0 {
            self.touched.push(counter);
        }
        *count = count.saturating_add(1);
    }
}

/// One number for all integers of about the same size and the same sign.
pub(super) fn magnitude(value: i64) -> i64 {
    match value.unsigned_abs() {
        ..=EXACT_UP_TO => value,
        size => value.signum() * (EXACT_UP_TO as i64 + i64::from(size.ilog2())),
    }
}

/// A run that is kept.
pub(super) struct Seed {
    pub(super) choices: Vec<Choice>,
    pub(super) steps: u64,
}

struct Feature {
    /// The shortest run that has it.
    seed: Rc<Seed>,
    /// How many runs had it, or were varied from its seed for its sake.
    runs: u64,
}

type Features = IndexMap<(usize, i64), Feature, FxBuildHasher>;

#[derive(Default)]
pub(super) struct Corpus {
    /// That a branch was taken at all. These are few and tell the most, so they are kept apart.
    branches: Features,
    details: Features,
}

impl Corpus {
    /// Takes the events of a run, and gives their number.
    pub(super) fn add(&mut self, events: &mut Events, seed: Seed) -> usize {
        let seed = Rc::new(seed);
        let count = events.touched.len();
        for counter in events.touched.drain(..) {
            let times = magnitude(std::mem::take(&mut events.counts[counter]).into());
            let is_branch = counter < COUNTERS;
            if is_branch {
                offer(&mut self.branches, (counter, 0), &seed);
            }
            if !is_branch || times > 1 {
                offer(&mut self.details, (counter, times), &seed);
            }
        }
        count
    }

    /// Prefers the features that have had the fewest steps: the rare ones, and those of short runs.
    pub(super) fn choose(&mut self, rng: &mut Xoshiro256PlusPlus) -> Option<Rc<Seed>> {
        let features = if rng.random_ratio(1, CHOICES_PER_BRANCH) {
            &mut self.branches
        } else {
            &mut self.details
        };
        if features.is_empty() {
            return None;
        }
        let candidates = (0..CANDIDATES).map(|_| rng.random_range(0..features.len()));
        let chosen = candidates.min_by_key(|&index| {
            let feature = &features[index];
            feature.runs.saturating_mul(feature.seed.steps)
        })?;
        let feature = &mut features[chosen];
        feature.runs += 1;
        Some(Rc::clone(&feature.seed))
    }
}

fn offer(features: &mut Features, key: (usize, i64), seed: &Rc<Seed>) {
    let feature = features.entry(key).or_insert_with(|| Feature { seed: Rc::clone(seed), runs: 0 });
    feature.runs += 1;
    if seed.steps < feature.seed.steps {
        feature.seed = Rc::clone(seed);
    }
}
