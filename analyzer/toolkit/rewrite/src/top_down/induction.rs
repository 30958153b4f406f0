//! Proves transducers equal by induction on the input. The samples suggest which states of a sort agree,
//! and which are constant. Each case must then keep that true.

use pleach_automata::{Budget, deep};
use rustc_hash::FxHashMap;

use super::{
    Call, Piece,
    samples::Samples,
    slp::{Part, Words},
    sorted::Sorted,
};
use crate::Bounded;

struct Prover<'a> {
    sorted: &'a Sorted,
    samples: &'a Samples<'a>,
    words: Words,
    /// For a sort, a sample and a state, the output.
    outputs: FxHashMap<[usize; 3], usize>,
}

#[derive(Clone, Copy)]
enum Guess {
    Constant(usize),
    /// The first state of the sort that agrees with it.
    Like(usize),
}

/// The samples must show no difference.
pub(super) fn proves_equal(
    sorted: &Sorted,
    samples: &Samples<'_>,
    budget: &mut Budget,
) -> Bounded<bool> {
    let mut prover =
        Prover { sorted, samples, words: Words::default(), outputs: FxHashMap::default() };
    let guesses = Vec::from_iter((0..sorted.0.len()).map(|sort| prover.guesses(sort)));
    for (sort, case) in sorted.cases() {
        let words = Vec::from_iter(case.outputs.iter().map(|output| {
            let parts = output.iter().map(|&piece| match piece {
                Piece::Call(Call { state, child }) => match guesses[case.children[child]][state] {
                    Guess::Constant(word) => Part::Rule(word),
                    Guess::Like(state) => Part::Piece(Piece::Call(Call { state, child })),
                },
                _ => Part::Piece(piece),
            });
            prover.words.add(parts.collect())
        }));
        for (&word, guess) in words.iter().zip(&guesses[sort]) {
            let expected = match *guess {
                Guess::Constant(word) => word,
                Guess::Like(state) => words[state],
            };
            if !prover.words.are_equal(word, expected, budget)? {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

impl Prover<'_> {
    fn guesses(&mut self, sort: usize) -> Vec<Guess> {
        let samples = &self.samples.of_sort[sort];
        let mut firsts = FxHashMap::default();
        let states = 0..self.sorted.state_count(sort);
        let guess = |state: usize| {
            let outputs = Vec::from_iter(samples.iter().map(|it| it.output(state)));
            // What is to be proved is that the transducers agree, even if they are constant.
            let is_constant = sort > 0 && outputs.is_sorted_by(|a, b| a == b);
            if is_constant {
                Guess::Constant(self.output([sort, 0, state]))
            } else {
                Guess::Like(*firsts.entry(outputs).or_insert(state))
            }
        };
        states.map(guess).collect()
    }

    fn output(&mut self, key @ [sort, sample, state]: [usize; 3]) -> usize {
        if let Some(&known) = self.outputs.get(&key) {
            return known;
        }
        let (case, children) = &self.samples.of_sort[sort][sample].origin;
        let case = &self.sorted.0[sort][*case];
        let parts = case.outputs[state].iter().map(|&piece| match piece {
            Piece::Call(it) => Part::Rule(deep(|| {
                self.output([case.children[it.child], children[it.child], it.state])
            })),
            _ => Part::Piece(piece),
        });
        let parts = parts.collect();
        let word = self.words.add(parts);
        self.outputs.insert(key, word);
        word
    }
}
