//! Who answers when a run could go either way.

use pleach_automata::{IntSet, Interval};
use rand::{RngExt, rngs::Xoshiro256PlusPlus, seq::IndexedRandom};
use rustc_hash::FxHashMap;

/// A function, an address, and which of that instruction's questions this is.
pub(super) type Question = (usize, usize, u8);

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
    habits: FxHashMap<Question, Habit>,
    /// After this many decisions only defaults are taken, which lets the run end.
    patience: usize,
}

enum Habit {
    /// Yes, so many times in a hundred.
    Coin(u32),
    /// One answer `length` times, the other once, and again.
    Streak { answer: bool, length: u64, done: u64 },
}

impl<'a> Decisions<'a> {
    /// `departures` are the positions at which the default is not taken, in rising order.
    pub(super) fn scripted(mut departures: Vec<usize>) -> Self {
        departures.reverse();
        Self { made: 0, strategy: Strategy::Scripted(departures) }
    }

    pub(super) fn random(rng: &'a mut Xoshiro256PlusPlus, constants: &'a [i64]) -> Self {
        let patience = 1 << rng.random_range(3..17);
        Self {
            made: 0,
            strategy: Strategy::Random(Random {
                rng,
                constants,
                habits: FxHashMap::default(),
                patience,
            }),
        }
    }

    pub(super) fn made(&self) -> usize {
        self.made
    }

    /// The default should lead to a small input. At a check, `wish` is the answer that a free
    /// choice should take: towards a failure that is looked for, and away from any other.
    pub(super) fn decide(&mut self, question: Question, default: bool, wish: Option<bool>) -> bool {
        let position = self.made;
        self.made += 1;
        match &mut self.strategy {
            Strategy::Scripted(departures) => {
                default != departures.pop_if(|next| *next == position).is_some()
            }
            Strategy::Random(_) if let Some(wish) = wish => wish,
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
        if rng.random_ratio(1, 3) && ints.contains(constant) {
            return Some(constant);
        }
        let (centre, reach) = (0.clamp(low, high), 1_i128 << rng.random_range(0..18));
        Some(rng.random_range((centre - reach).max(low)..=(centre + reach).min(high)))
    }
}

impl Random<'_> {
    fn answer(&mut self, question: Question) -> bool {
        let Self { rng, constants, habits, .. } = self;
        let habit = habits.entry(question).or_insert_with(|| {
            let length = match rng.random_range(0..10) {
                0..2 => return Habit::Coin(50),
                2 => return Habit::Coin(if rng.random() { 88 } else { 12 }),
                3..6 => u64::MAX,
                6..8 => constants.choose(rng).map_or(1, |constant| {
                    constant.unsigned_abs().saturating_add_signed(rng.random_range(-1..=1))
                }),
                _ => {
                    let longest = 1 << rng.random_range(1..12);
                    rng.random_range(1..=longest)
                }
            };
            Habit::Streak { answer: rng.random(), length, done: 0 }
        });
        match habit {
            Habit::Coin(percent) => rng.random_ratio(*percent, 100),
            Habit::Streak { answer, length, done } => {
                let goes_on = done < length;
                *done = if goes_on { *done + 1 } else { 0 };
                *answer == goes_on
            }
        }
    }
}
