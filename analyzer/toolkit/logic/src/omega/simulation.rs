//! Direct simulation: one state is above another if it can answer each of its edges, and accepts whenever
//! that does.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::{
    acceptance::marks,
    buchi::{Buchi, Explicit, State, sorted},
};
use crate::limits::{Bounded, Limits};

pub(super) struct Simulation {
    pub(super) above: Vec<FixedBitSet>,
}

impl Simulation {
    /// `kept` are more states that only such a state can be above.
    pub(super) fn new(automaton: &Explicit, kept: &[usize], limits: &mut Limits) -> Bounded<Self> {
        let count = automaton.state_count();
        let row_steps = 1 + count / 256;
        limits.begin();
        limits.allocate(count.saturating_mul(count) / 8)?;
        limits.spend(count * row_steps)?;
        let accepting = marks(count, |it| automaton.states[it].is_accepting);
        let all = marks(count, |_| true);
        let rows =
            automaton.states.iter().map(|it| if it.is_accepting { &accepting } else { &all });
        let mut above = Vec::from_iter(rows.cloned());
        let mut able = FixedBitSet::with_capacity(count);
        able.extend(kept.iter().copied());
        kept.iter().for_each(|&state| above[state].intersect_with(&able));

        let mut by_class = FxHashMap::<_, Vec<_>>::default();
        automaton
            .edges()
            .for_each(|(from, class, to)| by_class.entry(class).or_default().push((from, to)));
        let reversed = reversed(automaton);
        let mut queue = VecDeque::from_iter((0..count).rev());
        let mut is_queued = vec![true; count];
        while let Some(target) = queue.pop_front() {
            is_queued[target] = false;
            for sources in reversed.states[target].edges.chunk_by(|a, b| a.0 == b.0) {
                // The states that can answer an edge of this class to the target.
                able.clear();
                let class = sources[0].0;
                let rivals = &by_class[&class];
                let answers = above[target].count_ones(..);
                if 4 * answers < rivals.len() {
                    able.extend(above[target].ones().flat_map(|it| reversed.successors(it, class)));
                } else {
                    able.extend(
                        rivals.iter().filter(|it| above[target].contains(it.1)).map(|it| it.0),
                    );
                }
                limits
                    .spend((4 * answers).min(rivals.len()) / 4 + (2 + sources.len()) * row_steps)?;
                for &(_, source) in sources {
                    if !above[source].is_subset(&able) {
                        above[source].intersect_with(&able);
                        if !std::mem::replace(&mut is_queued[source], true) {
                            queue.push_back(source);
                        }
                    }
                }
            }
        }
        Ok(Self { above })
    }

    /// Whether `high` can stand in for `low`. Of states that are above each other, the first does.
    pub(super) fn replaces(&self, high: usize, low: usize) -> bool {
        self.above[low].contains(high) && (high < low || !self.above[high].contains(low))
    }

    /// Leads each edge to the first state of its target's kind, and drops those with a better sibling.
    /// The states keep their numbers and their languages.
    pub(super) fn prune(&self, automaton: &Explicit, limits: &mut Limits) -> Bounded<Explicit> {
        let first = self.representatives();
        let best = |states: Vec<usize>| {
            let states = sorted(Vec::from_iter(states.into_iter().map(|it| first[it])));
            let is_best = |&low: &usize| !states.iter().any(|&high| self.replaces(high, low));
            Vec::from_iter(states.iter().copied().filter(is_best))
        };
        let mut states = Vec::new();
        for state in &automaton.states {
            let mut edges = Vec::new();
            for siblings in state.edges.chunk_by(|a, b| a.0 == b.0) {
                limits.spend(siblings.len().pow(2))?;
                let targets = best(siblings.iter().map(|it| it.1).collect());
                edges.extend(targets.into_iter().map(|to| (siblings[0].0, to)));
            }
            states.push(State { is_accepting: state.is_accepting, edges });
        }
        Ok(Buchi { initial: best(automaton.initial.clone()), states })
    }

    /// For each state, the first that is both above and below it.
    pub(super) fn representatives(&self) -> Vec<usize> {
        let mut firsts = FxHashMap::default();
        self.above
            .iter()
            .enumerate()
            .map(|(state, row)| *firsts.entry(row).or_insert(state))
            .collect()
    }
}

pub(super) fn reversed(automaton: &Explicit) -> Explicit {
    let bare = |it: &State<usize>| State { is_accepting: it.is_accepting, edges: Vec::new() };
    let mut states = Vec::from_iter(automaton.states.iter().map(bare));
    automaton.edges().for_each(|(from, class, to)| states[to].edges.push((class, from)));
    states.iter_mut().for_each(|state| state.edges.sort_unstable());
    Buchi { initial: automaton.initial.clone(), states }
}
