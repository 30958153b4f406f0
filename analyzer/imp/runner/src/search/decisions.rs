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
/// Runs of coins are short, and each has one bound on its integers, so that they often coincide.
const SHORT_PATIENCE_BITS: Range<i32> = 2..9;
const SHORT_MAGNITUDE_BITS: [i32; 7] = [1, 1, 2, 3, 5, 9, 17];
/// A session has some dozens of commands, and its integers have room between them.
const SESSION_PATIENCE_BITS: Range<i32> = 7..10;
const SESSION_MAGNITUDE_BITS: Range<i32> = 8..14;
/// One integer in so many is next to a constant of the program, where faults gather.
const PICKS_PER_CONSTANT: u32 = 3;
/// One in so many is an integer that the run has had before, such as a key that is there to delete.
const PICKS_PER_REPEAT: u32 = 4;
/// The chances of a coin, in a hundred. A biased one goes round a loop about eight times.
const CERTAIN: u32 = 100;
const FAIR: u32 = 50;
const BIASED: u32 = 88;
const SELDOM: u32 = 3;
/// The coins of [`Habits::Session`], none of which shuts out an answer.
const EVEN_COINS: [u32; 3] = [35, FAIR, 75];
/// The coins of [`Habits::Coins`]. The lopsided ones make long lists, and leave out some commands.
/// Most lean to "no", since "yes" takes one case of a `match` and "no" leaves all the later ones.
const COINS: [u32; 10] = [SELDOM, SELDOM, 12, 25, 35, FAIR, FAIR, FAIR, 70, 88];

/// What the places of a random run do. Giving each its own habit is swarm testing (Groce et al.,
/// "Swarm testing", 2012).
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Habits {
    /// Each throws a coin of its own, which makes varied inputs of modest size.
    Coins,
    /// The outermost list goes on and on, and all else is even. That builds up a large state.
    Session,
    /// Most follow a rule such as "yes 200 times, then no", which reaches what coins never would.
    Streaks,
}

/// An answer that a run was given: an integer for [`Topic::Value`], and otherwise 1 for "yes".
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub(super) question: Question,
    pub(super) answer: i64,
    /// In a script: the run then makes a detour, until it asks the script's next question.
    pub(super) is_detour: bool,
}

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
    /// Which integer a hole is settled on.
    Value,
}

impl Question {
    pub(super) fn at(function: FunctionId, address: usize) -> Self {
        Self { function, address, topic: Topic::Test }
    }
}

pub(super) struct Decisions<'a> {
    made: usize,
    /// Integers with up to so many combinations are settled one by one, and others solved for.
    pub(super) most_enumerated: u64,
    strategy: Strategy<'a>,
}

enum Strategy<'a> {
    /// The default, except at these positions, which fall.
    Scripted(Vec<usize>),
    Random(Box<Random<'a>>),
}

struct Random<'a> {
    rng: &'a mut Xoshiro256PlusPlus,
    constants: &'a [i64],
    habits: Habits,
    policies: FxHashMap<Question, Policy>,
    /// Answers to give first. Each question takes its own in order, so that a change to one part of
    /// the input leaves the others as they were.
    script: Vec<Choice>,
    /// Where each question's next answer is in the script, and for each position, the one after it.
    next: FxHashMap<Question, usize>,
    following: Vec<Option<usize>>,
    /// The question that ends the current detour.
    awaited: Option<Question>,
    choices: Vec<Choice>,
    picked: Vec<i128>,
    magnitude_bits: Range<i32>,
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
    pub(super) fn scripted(mut departures: Vec<usize>, most_enumerated: u64) -> Self {
        debug_assert!(departures.is_sorted());
        departures.reverse();
        Self { made: 0, most_enumerated, strategy: Strategy::Scripted(departures) }
    }

    pub(super) fn random(
        rng: &'a mut Xoshiro256PlusPlus,
        constants: &'a [i64],
        habits: Habits,
        script: Vec<Choice>,
    ) -> Self {
        let (patience_bits, magnitude_bits) = match habits {
            Habits::Streaks => (PATIENCE_BITS, MAGNITUDE_BITS),
            Habits::Session => (SESSION_PATIENCE_BITS, SESSION_MAGNITUDE_BITS),
            Habits::Coins => {
                let bits = SHORT_MAGNITUDE_BITS[rng.random_range(0..SHORT_MAGNITUDE_BITS.len())];
                (SHORT_PATIENCE_BITS, bits..bits + 1)
            }
        };
        let patience = script.len() + (1 << rng.random_range(patience_bits));
        let mut next = FxHashMap::default();
        let mut following = vec![None; script.len()];
        for (position, choice) in script.iter().enumerate().rev() {
            following[position] = next.insert(choice.question, position);
        }
        let random = Random {
            rng,
            constants,
            habits,
            policies: FxHashMap::default(),
            choices: Vec::with_capacity(script.len()),
            picked: Vec::new(),
            script,
            next,
            following,
            awaited: None,
            magnitude_bits,
            patience,
        };
        Self { made: 0, most_enumerated: u64::MAX, strategy: Strategy::Random(Box::new(random)) }
    }

    pub(super) fn is_random(&self) -> bool {
        matches!(self.strategy, Strategy::Random(_))
    }

    /// The script with which a random run would go the same way again.
    pub(super) fn into_choices(self) -> Vec<Choice> {
        match self.strategy {
            Strategy::Scripted(_) => Vec::new(),
            Strategy::Random(random) => random.choices,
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
            Strategy::Random(random) => {
                let answer = match random.scripted(question) {
                    Some(answer) => answer != 0,
                    None if position < random.patience => random.answer(question, default),
                    None => default,
                };
                random.choices.push(Choice { question, answer: answer.into(), is_detour: false });
                answer
            }
        }
    }

    /// A member to settle an integer on, if the strategy would rather not be asked bit by bit.
    pub(super) fn pick(&mut self, question: Question, ints: &IntSet) -> Option<i128> {
        let Strategy::Random(random) = &mut self.strategy else { return None };
        let scripted = random.scripted(question).map(i128::from);
        let picked = scripted.filter(|&it| ints.contains(it)).or_else(|| random.member(ints))?;
        random.choices.push(Choice { question, answer: picked.try_into().ok()?, is_detour: false });
        random.picked.push(picked);
        Some(picked)
    }
}

impl Random<'_> {
    fn scripted(&mut self, question: Question) -> Option<i64> {
        if self.awaited.is_some_and(|awaited| awaited != question) {
            return None;
        }
        let position = *self.next.get(&question)?;
        let after = self.script.get(position + 1).filter(|_| self.script[position].is_detour);
        self.awaited = after.map(|choice| choice.question);
        match self.following[position] {
            Some(following) => self.next.insert(question, following),
            None => self.next.remove(&question),
        };
        Some(self.script[position].answer)
    }

    fn member(&mut self, ints: &IntSet) -> Option<i128> {
        let Self { rng, constants, magnitude_bits, picked, .. } = self;
        if let Some(&earlier) = picked.choose(rng)
            && rng.random_ratio(1, PICKS_PER_REPEAT)
            && ints.contains(earlier)
        {
            return Some(earlier);
        }
        let Interval { low, high } = *ints.intervals().choose(rng)?;
        let constant = i128::from(*constants.choose(rng)?) + rng.random_range(-1..=1);
        if rng.random_ratio(1, PICKS_PER_CONSTANT) && ints.contains(constant) {
            return Some(constant);
        }
        let centre = 0.clamp(low, high);
        let reach = 1_i128 << rng.random_range(magnitude_bits.clone());
        Some(rng.random_range((centre - reach).max(low)..=(centre + reach).min(high)))
    }

    fn answer(&mut self, question: Question, default: bool) -> bool {
        // The default of "is this list empty?" is yes.
        let ends_outer_list = default
            && self
                .choices
                .first()
                .is_none_or(|first| first.question.function == question.function);
        let Self { rng, constants, policies, habits, .. } = self;
        let policy = policies.entry(question).or_insert_with(|| {
            if *habits == Habits::Session {
                let even = EVEN_COINS[rng.random_range(0..EVEN_COINS.len())];
                return Policy::Coin(if ends_outer_list { SELDOM } else { even });
            }
            if *habits == Habits::Coins {
                return Policy::Coin(COINS[rng.random_range(0..COINS.len())]);
            }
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
