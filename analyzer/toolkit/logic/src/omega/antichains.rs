//! Inclusion by testing finitely many lassos, after Doveri, Ganty and Mazzocchi ("FORQ-based language
//! inclusion formal testing", 2022).
//!
//! A word is summed up by what the right automaton can do on it, and only the words on which it can do least
//! are kept. A cycle is followed only from a greatest set of states that a prefix leads to.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::{
    buchi::{Buchi, Explicit, State, sorted},
    lasso::Lasso,
};
use crate::limits::{Bounded, Limits};

/// The first and the last state of a run, and whether it has accepted.
type Run = (usize, usize, bool);

struct Word {
    /// Where the left automaton is.
    state: usize,
    /// Those of the right automaton, in order. One that has accepted is listed in both ways.
    runs: Vec<Run>,
    /// One bit for each run, to tell most sets apart at once.
    signature: u128,
    /// The word without its last letter, and that letter.
    before: Option<(usize, usize)>,
    is_replaced: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    LeastPrefixes,
    GreatestPrefixes,
    Cycles,
}

/// The words that are found, shortest first.
struct Antichains<'a> {
    left: &'a Explicit,
    right: &'a Explicit,
    kind: Kind,
    words: Vec<Word>,
    at_state: FxHashMap<usize, Vec<usize>>,
    pending: VecDeque<usize>,
}

pub(super) fn counterexample(
    left: &Explicit,
    right: &Explicit,
    limits: &mut Limits,
) -> Bounded<Option<Lasso<usize>>> {
    let least = Antichains::prefixes(left, right, Kind::LeastPrefixes, limits)?;
    let greatest = Antichains::prefixes(left, right, Kind::GreatestPrefixes, limits)?;
    let component = left.components(|_, _, _| true);
    for bound in
        greatest.words.iter().filter(|it| !it.is_replaced && left.states[it.state].is_accepting)
    {
        let knot = bound.state;
        let prefixes = least.at_state[&knot].iter().copied();
        let prefixes = Vec::from_iter(prefixes.filter(|&it| least.words[it].is_within(bound)));
        let found = limits.apart(|limits| {
            let mut cycles = Antichains::new(left, right, Kind::Cycles);
            let start = bound.runs.iter().map(|&(_, state, _)| (state, state, false));
            // The empty word is no cycle, so it must not replace one.
            cycles.words.push(Word::new(knot, start.collect(), None));
            cycles.pending.push_back(0);
            while let Some(cycle) = cycles.next(|it| component[it] == component[knot], limits)? {
                let word = &cycles.words[cycle];
                let stays = |run: &Run| bound.runs.binary_search(&(0, run.1, false)).is_ok();
                if cycle == 0 || word.state != knot || !word.runs.iter().all(stays) {
                    continue;
                }
                for &prefix in &prefixes {
                    if !is_accepted(&least.words[prefix], word, limits)? {
                        return Ok(Some(Lasso {
                            prefix: least.letters(prefix),
                            cycle: cycles.letters(cycle),
                        }));
                    }
                }
            }
            Ok(None)
        })?;
        if found.is_some() {
            return Ok(found);
        }
    }
    Ok(None)
}

/// Whether the right automaton accepts the lasso. The cycle's runs must cover all states that it gets to.
fn is_accepted(prefix: &Word, cycle: &Word, limits: &mut Limits) -> Bounded<bool> {
    let initial = prefix.runs.iter().map(|&(_, state, _)| (state, false));
    let rounds = limits.apart(|limits| {
        Buchi::explore(initial, limits, |(state, is_accepting)| {
            let first = cycle.runs.partition_point(|it| it.0 < state);
            let runs = cycle.runs[first..].iter().take_while(|it| it.0 == state);
            Ok(State { is_accepting, edges: runs.map(|it| ((), (it.1, it.2))).collect() })
        })
    })?;
    Ok(rounds.lasso().is_some())
}

impl Word {
    fn new(state: usize, runs: Vec<Run>, before: Option<(usize, usize)>) -> Self {
        let bit = |&(first, last, has_accepted): &Run| {
            1 << ((first * 37 + last * 3 + 64 * usize::from(has_accepted)) % 127)
        };
        let signature = runs.iter().fold(0, |all, run| all | bit(run));
        Self { state, runs, signature, before, is_replaced: false }
    }

    fn is_within(&self, other: &Self) -> bool {
        let mut rest = other.runs.iter();
        self.signature & !other.signature == 0
            && self.runs.len() <= other.runs.len()
            && self.runs.iter().all(|run| rest.find(|it| *it >= run) == Some(run))
    }
}

impl<'a> Antichains<'a> {
    fn new(left: &'a Explicit, right: &'a Explicit, kind: Kind) -> Self {
        Self {
            left,
            right,
            kind,
            words: Vec::new(),
            at_state: FxHashMap::default(),
            pending: VecDeque::new(),
        }
    }

    /// Of a prefix, only the last states of the runs matter.
    fn prefixes(
        left: &'a Explicit,
        right: &'a Explicit,
        kind: Kind,
        limits: &mut Limits,
    ) -> Bounded<Self> {
        let mut prefixes = Self::new(left, right, kind);
        let runs = sorted(right.initial.iter().map(|&state| (0, state, false)).collect());
        for &state in &left.initial {
            prefixes.add(Word::new(state, runs.clone(), None), limits)?;
        }
        while prefixes.next(|_| true, limits)?.is_some() {}
        Ok(prefixes)
    }

    /// Extends a word by each letter that leads the left automaton to a state that is kept, and gives it.
    fn next(
        &mut self,
        keeps: impl Fn(usize) -> bool,
        limits: &mut Limits,
    ) -> Bounded<Option<usize>> {
        let mut waiting = std::iter::from_fn(|| self.pending.pop_front());
        let Some(word) = waiting.find(|&it| !self.words[it].is_replaced) else { return Ok(None) };
        for edges in self.left.states[self.words[word].state].edges.chunk_by(|a, b| a.0 == b.0) {
            let class = edges[0].0;
            let runs = self.extended(&self.words[word].runs, class);
            limits.spend(self.words[word].runs.len() + runs.len())?;
            for &(_, to) in edges.iter().filter(|it| keeps(it.1)) {
                self.add(Word::new(to, runs.clone(), Some((word, class))), limits)?;
            }
        }
        Ok(Some(word))
    }

    fn extended(&self, runs: &[Run], class: usize) -> Vec<Run> {
        let mut extended = Vec::new();
        for &(first, last, has_accepted) in runs {
            for to in self.right.successors(last, class) {
                extended.push((first, to, has_accepted));
                if self.kind == Kind::Cycles && self.right.states[to].is_accepting {
                    extended.push((first, to, true));
                }
            }
        }
        sorted(extended)
    }

    fn add(&mut self, word: Word, limits: &mut Limits) -> Bounded<()> {
        let is_reversed = self.kind == Kind::GreatestPrefixes;
        let replaces =
            |a: &Word, b: &Word| if is_reversed { b.is_within(a) } else { a.is_within(b) };
        let rivals = self.at_state.entry(word.state).or_default();
        limits.spend(rivals.len())?;
        if rivals.iter().any(|&it| replaces(&self.words[it], &word)) {
            return Ok(());
        }
        rivals.retain(|&it| {
            self.words[it].is_replaced = replaces(&word, &self.words[it]);
            !self.words[it].is_replaced
        });
        limits.allocate(2 * size_of::<Word>() + size_of_val(word.runs.as_slice()))?;
        rivals.push(self.words.len());
        self.pending.push_back(self.words.len());
        self.words.push(word);
        Ok(())
    }

    fn letters(&self, word: usize) -> Vec<usize> {
        let steps =
            std::iter::successors(self.words[word].before, |&(it, _)| self.words[it].before);
        let mut letters = Vec::from_iter(steps.map(|(_, class)| class));
        letters.reverse();
        letters
    }
}
