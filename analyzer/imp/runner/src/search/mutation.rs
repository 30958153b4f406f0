//! Varies the choices of a run.
//!
//! What lies between two askings of one question is a round of a loop or a level of a recursion,
//! and so an element of a list or a part of a tree. Stretches are cut there.

use std::ops::Range;

use rand::{RngExt, rngs::Xoshiro256PlusPlus, seq::IndexedRandom};

use super::decisions::{Choice, Question, Topic};

/// How many mutations are stacked. One keeps the most of the parent, but some faults need several.
const STACKS: [usize; 6] = [1, 1, 1, 2, 2, 4];
/// A stretch is copied up to so many times, which fills a queue or uses up a counter.
const MOST_COPIES: usize = 4;
/// How many askings of its question a stretch spans. One is most often a whole element.
const ROUNDS: [usize; 4] = [1, 1, 2, 3];
/// An integer moves by up to two to such a power.
const NUDGE_BITS: Range<i32> = 0..8;

#[derive(Clone, Copy)]
enum Mutation {
    /// Another answer to one question.
    Change,
    /// Another case of one `match`, with the answers after it as they were.
    Redirect,
    /// The rest of the run is left to chance.
    Truncate,
    Delete,
    Repeat,
    /// A stretch of another run is put in.
    Insert,
    /// A stretch of another run takes the place of one.
    Replace,
    /// The rest of the run comes from another.
    Splice,
}

/// Each as often as it should be drawn.
const MUTATIONS: [Mutation; 13] = [
    Mutation::Change,
    Mutation::Change,
    Mutation::Redirect,
    Mutation::Redirect,
    Mutation::Redirect,
    Mutation::Truncate,
    Mutation::Delete,
    Mutation::Repeat,
    Mutation::Insert,
    Mutation::Insert,
    Mutation::Replace,
    Mutation::Replace,
    Mutation::Splice,
];

pub(super) fn mutate(
    parent: &[Choice],
    donor: &[Choice],
    rng: &mut Xoshiro256PlusPlus,
) -> Vec<Choice> {
    let mut choices = parent.to_vec();
    for _ in 0..STACKS[rng.random_range(0..STACKS.len())] {
        if choices.is_empty() {
            break;
        }
        // What made the parent rare tends to come last, so later positions are preferred.
        let at = rng.random_range(0..choices.len()).max(rng.random_range(0..choices.len()));
        let Choice { question, answer, .. } = choices[at];
        match MUTATIONS[rng.random_range(0..MUTATIONS.len())] {
            Mutation::Change | Mutation::Redirect if question.topic == Topic::Value => {
                let reach = 1 << rng.random_range(NUDGE_BITS);
                choices[at].answer = answer.saturating_add(rng.random_range(-reach..=reach));
            }
            Mutation::Change => choices[at].answer = i64::from(answer == 0),
            Mutation::Redirect => {
                // The cases are asked in turn until one is taken.
                let taken = (at..choices.len()).find(|&later| choices[later].answer != 0);
                choices.drain(at + 1..taken.unwrap_or(at) + 1);
                choices[at] = Choice { question, answer: i64::from(answer == 0), is_detour: true };
            }
            Mutation::Truncate => choices.truncate(at),
            Mutation::Delete => _ = choices.drain(stretch(&choices, at, rng)),
            Mutation::Repeat => {
                let copies = rng.random_range(1..=MOST_COPIES);
                let repeated = choices[stretch(&choices, at, rng)].repeat(copies);
                choices.splice(at..at, repeated);
            }
            Mutation::Insert => {
                if let Some(start) = asking(donor, question, rng) {
                    choices.splice(at..at, donor[stretch(donor, start, rng)].iter().copied());
                }
            }
            Mutation::Replace => {
                if let Some(start) = asking(donor, question, rng) {
                    let old = stretch(&choices, at, rng);
                    choices.splice(old, donor[stretch(donor, start, rng)].iter().copied());
                }
            }
            Mutation::Splice => {
                if let Some(start) = asking(donor, question, rng) {
                    choices.splice(at.., donor[start..].iter().copied());
                }
            }
        }
    }
    choices
}

/// From a position to a later asking of its question. Empty if there is none.
fn stretch(choices: &[Choice], start: usize, rng: &mut Xoshiro256PlusPlus) -> Range<usize> {
    let again =
        (start + 1..choices.len()).filter(|&at| choices[at].question == choices[start].question);
    start..again.take(ROUNDS[rng.random_range(0..ROUNDS.len())]).last().unwrap_or(start)
}

fn asking(choices: &[Choice], question: Question, rng: &mut Xoshiro256PlusPlus) -> Option<usize> {
    let positions: Vec<_> =
        (0..choices.len()).filter(|&at| choices[at].question == question).collect();
    positions.choose(rng).copied()
}
