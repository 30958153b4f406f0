//! Makes arithmetic on a cycle converge.
//!
//! A clause whose result can reach its own operands is exact for a few rounds. Then its bounds
//! jump to the next constant that the cycle mentions, and at last to infinity.

use std::cell::OnceCell;

use pleach_automata::{IntSet, Interval, Store, graph::Graph};
use rustc_hash::FxHashMap;

use super::binding::Cycle;
use crate::{Body, Solution};

const EXACT_ROUNDS: u32 = 12;
const THRESHOLD_ROUNDS: u32 = 12;

pub(super) struct Widening<'a> {
    cycle: &'a Cycle<'a>,
    solution: &'a Solution,
    /// For each arithmetic clause, its result so far and how often that has grown.
    results: FxHashMap<usize, (IntSet, u32)>,
    widened: bool,
    feedback: OnceCell<Vec<bool>>,
    thresholds: OnceCell<Vec<i128>>,
}

impl<'a> Widening<'a> {
    pub(super) fn new(cycle: &'a Cycle<'a>, solution: &'a Solution) -> Self {
        let (feedback, thresholds) = Default::default();
        Self {
            cycle,
            solution,
            results: FxHashMap::default(),
            widened: false,
            feedback,
            thresholds,
        }
    }

    /// What a clause should yield, now that its operands give `exact`.
    pub(super) fn grow(&mut self, step: usize, exact: IntSet, store: &Store) -> IntSet {
        let (old, rounds) = self.results.remove(&step).unwrap_or_default();
        if exact.is_subset(&old) {
            self.results.insert(step, (old, rounds));
            return IntSet::default();
        }
        let mut new = old.union(&exact);
        if let (Some(before), Some(mut after)) = (old.hull(), new.hull())
            && rounds >= EXACT_ROUNDS
            && self.feeds_itself(step)
        {
            let thresholds =
                if rounds < EXACT_ROUNDS + THRESHOLD_ROUNDS { self.thresholds(store) } else { &[] };
            if after.low < before.low {
                after.low = thresholds
                    .iter()
                    .copied()
                    .rfind(|&bound| bound <= after.low)
                    .unwrap_or(Interval::BELOW);
            }
            if after.high > before.high {
                after.high = thresholds
                    .iter()
                    .copied()
                    .find(|&bound| bound >= after.high)
                    .unwrap_or(Interval::ABOVE);
            }
            new = IntSet::from_iter([after]);
            self.widened = true;
        }
        self.results.insert(step, (new.clone(), rounds + 1));
        new
    }

    /// The clauses that a narrowing pass has to fix; none if the result is already exact.
    pub(super) fn to_narrow(&self) -> Vec<usize> {
        self.results
            .keys()
            .copied()
            .filter(|&step| self.widened && self.feeds_itself(step))
            .collect()
    }

    /// Guards carry no values, so they do not count here.
    fn feeds_itself(&self, step: usize) -> bool {
        let cycle = self.cycle;
        let feedback = self.feedback.get_or_init(|| {
            let flows = (0..cycle.steps.len()).flat_map(|step| {
                let operands = cycle.steps[step].body.operands().iter();
                operands.filter_map(move |&operand| {
                    Some((cycle.head_position(step), cycle.position(operand)?))
                })
            });
            let graph = Graph::from_edges(cycle.size(), &flows.collect::<Vec<_>>());
            let mut feedback = vec![false; cycle.size()];
            for component in graph.components(0..cycle.size()).iter() {
                component.members().for_each(|member| feedback[member] = component.cyclic);
            }
            feedback
        });
        feedback[cycle.head_position(step)]
    }

    /// The bounds of the sets that the cycle tests against, and their neighbours.
    fn thresholds(&self, store: &Store) -> &[i128] {
        self.thresholds.get_or_init(|| {
            let tests = self.cycle.steps.iter().filter_map(|step| match *step.body {
                Body::Except(_, state) => Some(state),
                Body::Alternation(both) => both
                    .into_iter()
                    .find(|&operand| self.cycle.position(operand).is_none())
                    .map(|at| self.solution[at]),
                _ => None,
            });
            let bounds = tests
                .flat_map(|state| store[state].ints.intervals())
                .flat_map(|ints| [ints.low, ints.high]);
            let finite = bounds.filter(|&bound| i64::try_from(bound).is_ok());
            let mut thresholds: Vec<_> =
                finite.flat_map(|bound| [bound - 1, bound, bound + 1]).collect();
            thresholds.sort_unstable();
            thresholds.dedup();
            thresholds
        })
    }
}
