//! Who answers when a run could go either way.

use std::ops::Range;

use pleach_automata::{IntSet, Interval};
use pleach_lang::run::FunctionId;
use rand::{RngExt, rngs::Xoshiro256PlusPlus, seq::IndexedRandom};
use rustc_hash::FxHashMap;

/// Sizes are drawn as powers of two, so that small and large are equally likely. These are the
/// exponents for a run's patience, an integer's distance from zero, and a streak's length.
const PATIENCE_BITS: Range<i32> = 3..17;
const MAGNITUDE_BITS: Range<i32> = 0..18;
const STREAK_BITS: Range<i32> = 1..12;
/// One integer in so many is next to a constant of the program, where faults gather.
const PICKS_PER_CONSTANT: u32 = 3;
/// The chances of a coin, in a hundred. A biased one goes round a loop about eight times.
const CERTAIN: u32 = 100;
const FAIR: u32 = 50;
const BIASED: u32 = 88;

/// How a policy is made.
#[derive(Clone, Copy)]
enum PolicyKind {
    FairCoin,
    BiasedCoin,
    Endless,
    NearConstant,
    AnyLength,
}

/// Each kind as often as it should be drawn. Most are streaks, which reach what coins cannot.
const POLICY_KINDS: [PolicyKind; 10] = [
    PolicyKind::FairCoin,
    PolicyKind::FairCoin,
    PolicyKind::BiasedCoin,
    PolicyKind::Endless,
    PolicyKind::Endless,
    PolicyKind::Endless,
    PolicyKind::NearConstant,
    PolicyKind::NearConstant,
    PolicyKind::AnyLength,
    PolicyKind::AnyLength,
];

/// An instruction, and which of its questions this is.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Question {
    pub(super) function: FunctionId,
    pub(super) address: usize,
    pub(super) topic: Topic,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Topic {
    /// The instruction's own test.
    Test,
    /// Which rule of its set builds a term.
    Rule,
    /// How far from zero an integer is.
    Magnitude,
}

impl Question {
    pub(super) fn at(function: FunctionId, address: usize) -> Self {
        Self { function, address, topic: Topic::Test }
    }
}

pub(super) struct Decisions<'a> {
    made: usize,
    strategy: Strategy<'a>,
}

enum Strategy<'a> {
    /// The default, except at these positions, which fall.
    Scripted(Vec<usize>),
    Random(Random<'a>),
}

struct Random<'a> {
    rng: &'a mut Xoshiro256PlusPlus,
    constants: &'a [i64],
    policies: FxHashMap<Question, Policy>,
    /// After this many decisions only defaults are taken, which lets the run end.
    patience: usize,
}

enum Policy {
    /// Yes, so many times in a hundred.
    Coin(u32),
    /// One answer `length` times, the other once, and again.
    Streak { answer: bool, length: u64, done: u64 },
}

impl<'a> Decisions<'a> {
    /// `departures` are the positions at which the default is not taken, in rising order.
    pub(super) fn scripted(mut departures: Vec<usize>) -> Self {
        debug_assert!(departures.is_sorted());
        departures.reverse();
        Self { made: 0, strategy: Strategy::Scripted(departures) }
    }

    pub(super) fn random(rng: &'a mut Xoshiro256PlusPlus, constants: &'a [i64]) -> Self {
        let patience = 1 << rng.random_range(PATIENCE_BITS);
        Self {
            made: 0,
            strategy: Strategy::Random(Random {
                rng,
                constants,
                policies: FxHashMap::default(),
                patience,
            }),
        }
    }

    pub(super) fn made(&self) -> usize {
        self.made
    }

    /// The default should lead to a small input. At a check, `preferred` is the answer that a free
    /// choice should take: towards a failure that is looked for, and away from any other.
    pub(super) fn decide(
        &mut self,
        question: Question,
        default: bool,
        preferred: Option<bool>,
    ) -> bool {
        let position = self.made;
        self.made += 1;
        match &mut self.strategy {
            Strategy::Scripted(departures) => {
                let departs = departures.pop_if(|next| *next == position).is_some();
                if departs { !default } else { default }
            }
            Strategy::Random(_) if let Some(preferred) = preferred => preferred,
            Strategy::Random(random) if position < random.patience => random.answer(question),
            Strategy::Random(_) => default,
        }
    }

    /// A member to settle an integer on, if the strategy would rather not be asked bit by bit.
    pub(super) fn pick(&mut self, ints: &IntSet) -> Option<i128> {
        let Strategy::Random(Random { rng, constants, .. }) = &mut self.strategy else {
            return None;
        };
        let Interval { low, high } = *ints.intervals().choose(rng)?;
        let constant = i128::from(*constants.choose(rng)?) + rng.random_range(-1..=1);
        if rng.random_ratio(1, PICKS_PER_CONSTANT) && ints.contains(constant) {
            return Some(constant);
        }
        let centre = 0.clamp(low, high);
        let reach = 1_i128 << rng.random_range(MAGNITUDE_BITS);
        Some(rng.random_range((centre - reach).max(low)..=(centre + reach).min(high)))
    }
}

impl Random<'_> {
    fn answer(&mut self, question: Question) -> bool {
        let Self { rng, constants, policies, .. } = self;
        let policy = policies.entry(question).or_insert_with(|| {
            let drawn = rng.random_range(0..POLICY_KINDS.len() as u32);
            let length = match POLICY_KINDS[drawn as usize] {
                PolicyKind::FairCoin => return Policy::Coin(FAIR),
                PolicyKind::BiasedCoin => {
                    return Policy::Coin(if rng.random() { BIASED } else { CERTAIN - BIASED });
                }
                PolicyKind::Endless => u64::MAX,
                PolicyKind::NearConstant => constants.choose(rng).map_or(1, |constant| {
                    constant.unsigned_abs().saturating_add_signed(rng.random_range(-1..=1))
                }),
                PolicyKind::AnyLength => {
                    let longest = 1 << rng.random_range(STREAK_BITS);
                    rng.random_range(1..=longest)
                }
            };
            Policy::Streak { answer: rng.random(), length, done: 0 }
        });
        match policy {
            Policy::Coin(percent) => rng.random_ratio(*percent, CERTAIN),
            Policy::Streak { answer, length, done } => {
                let goes_on = done < length;
                *done = if goes_on { *done + 1 } else { 0 };
                *answer == goes_on
            }
        }
    }
}
