//! Makes arithmetic on a cycle converge.
//!
//! A clause whose result can reach its own operands is exact for a few rounds. Then its bounds
//! jump to the next constant that the cycle mentions, and at last to infinity.
//!
//! This is the interval widening of Cousot and Cousot ("Static determination of dynamic properties
//! of programs", 1976), delayed and with thresholds as in Blanchet and others ("A static analyzer
//! for large safety-critical software", 2003).

use std::cell::OnceCell;

use pleach_automata::{IntSet, Interval, StateId, Store, graph::Graph};
use rustc_hash::FxHashMap;

use super::cycle::{Cycle, StepId};
use crate::{Body, Solution};

/// Short loops, such as one that counts to ten, end before anything is widened.
const EXACT_ROUNDS: u32 = 12;
/// A cycle may mention thousands of constants, and trying each costs a round.
const THRESHOLD_ROUNDS: u32 = 12;

pub(super) struct Widening<'a> {
    cycle: &'a Cycle<'a>,
    solution: &'a Solution,
    iterates: FxHashMap<StepId, Iterate>,
    has_widened: bool,
    /// For each member of the cycle, whether its values can flow back to it.
    feedback: OnceCell<Vec<bool>>,
    thresholds: OnceCell<Vec<i128>>,
}

/// The result of an arithmetic clause so far, and how often it has grown.
#[derive(Default)]
struct Iterate {
    ints: IntSet,
    rounds: u32,
}

impl<'a> Widening<'a> {
    pub(super) fn new(cycle: &'a Cycle<'a>, solution: &'a Solution) -> Self {
        Self {
            cycle,
            solution,
            iterates: FxHashMap::default(),
            has_widened: false,
            feedback: OnceCell::new(),
            thresholds: OnceCell::new(),
        }
    }

    /// What a clause should yield, now that its operands give `exact`.
    pub(super) fn grow(&mut self, step: StepId, exact: IntSet, store: &Store) -> IntSet {
        let old = self.iterates.entry(step).or_default();
        if exact.is_subset(&old.ints) {
            return IntSet::default();
        }
        let rounds = old.rounds;
        let mut ints = old.ints.union(&exact);
        if rounds >= EXACT_ROUNDS
            && let Some(before) = old.ints.hull()
            && let Some(after) = ints.hull()
            && self.feeds_itself(step)
        {
            let thresholds =
                if rounds < EXACT_ROUNDS + THRESHOLD_ROUNDS { self.thresholds(store) } else { &[] };
            ints = IntSet::from_iter([widen(before, after, thresholds)]);
            self.has_widened = true;
        }
        self.iterates.insert(step, Iterate { ints: ints.clone(), rounds: rounds + 1 });
        ints
    }

    /// The clauses that a narrowing pass has to fix; none if the result is already exact.
    pub(super) fn to_narrow(&self) -> Vec<StepId> {
        if !self.has_widened {
            return Vec::new();
        }
        self.iterates.keys().copied().filter(|&step| self.feeds_itself(step)).collect()
    }

    fn feeds_itself(&self, step: StepId) -> bool {
        let feedback = self.feedback.get_or_init(|| feedback(self.cycle));
        feedback[self.cycle.head_position(step)]
    }

    /// The bounds of the sets that the cycle tests against, and their neighbours.
    fn thresholds(&self, store: &Store) -> &[i128] {
        self.thresholds.get_or_init(|| {
            let mut thresholds = Vec::new();
            for state in self.cycle.steps().filter_map(|step| self.tested_set(step)) {
                for interval in store[state].ints.intervals() {
                    for bound in [interval.low, interval.high] {
                        let is_finite = i64::try_from(bound).is_ok();
                        if is_finite {
                            thresholds.extend([bound - 1, bound, bound + 1]);
                        }
                    }
                }
            }
            thresholds.sort_unstable();
            thresholds.dedup();
            thresholds
        })
    }

    /// The solved set by which a clause filters, if it does.
    fn tested_set(&self, step: StepId) -> Option<StateId> {
        match *self.cycle[step].body {
            Body::Except(_, state) => Some(state),
            Body::Alternation(operands) => {
                let solved = operands.into_iter().find(|&operand| !self.cycle.contains(operand))?;
                Some(self.solution[solved])
            }
            _ => None,
        }
    }
}

/// `before ∇ after`: a bound that has moved goes on to the next threshold, or to infinity.
fn widen(before: Interval, after: Interval, thresholds: &[i128]) -> Interval {
    let mut widened = after;
    if after.low < before.low {
        let below = thresholds.iter().rfind(|&&bound| bound <= after.low);
        widened.low = below.copied().unwrap_or(Interval::BELOW);
    }
    if after.high > before.high {
        let above = thresholds.iter().find(|&&bound| bound >= after.high);
        widened.high = above.copied().unwrap_or(Interval::ABOVE);
    }
    widened
}

/// Guards carry no values, so they do not count here.
fn feedback(cycle: &Cycle<'_>) -> Vec<bool> {
    let mut flows = Vec::new();
    for step in cycle.steps() {
        for &operand in cycle[step].body.operands() {
            if let Some(position) = cycle.position(operand) {
                flows.push((cycle.head_position(step), position));
            }
        }
    }
    let graph = Graph::from_edges(cycle.size(), &flows);
    let mut feedback = vec![false; cycle.size()];
    for component in graph.components(0..cycle.size()).iter() {
        for member in component.members() {
            feedback[member] = component.cyclic;
        }
    }
    feedback
}
