//! Lists a deterministic automaton without spelling out every tuple of states.
//!
//! Each state of the result is a set of the deterministic one's states, so one transition stands
//! for a whole path of a decision diagram, and an argument that does not matter is the set of all
//! states. The sets are found from the top down. There can still be exponentially many paths.

use fixedbitset::FixedBitSet;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{
    Deterministic, Diagram, NodeId, TRANSITION_STEPS,
    minimise::{BlockId, Partition, partitions},
};
use crate::{
    Automaton, Budget, Builder, Exhausted, StateId,
    ids::{IdVec, Interner},
};

/// Up to this many transitions, being deterministic is worth more than being short.
const MOST_LISTED: u64 = 10_000;
/// One kind of merging gets at most one part in so many, which leaves most for what is tried next.
const PARTS_OF_BUDGET: u64 = 4;

/// The states of the result.
type Sets = Interner<StateId, FixedBitSet>;

/// Which transitions may be merged into one.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Merging {
    /// Those into one set. This is shortest, but there can be exponentially many sets.
    BySet,
    /// Those into one state.
    ByState,
}

impl Deterministic {
    /// Like [`Deterministic::to_automaton`], but where that would be large the result is
    /// nondeterministic, with states that stand for several.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let budget = &mut Budget::steps(1_000_000);
    /// let wide: Automaton = "S = f(a, b, a, b, a, b, a, b, a, b, a, b)".parse()?;
    /// let others = wide.determinise(budget)?.complement().to_compact_automaton(budget)?;
    /// assert!(others.transition_count() < 100);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn to_compact_automaton(&self, budget: &mut Budget) -> Result<Automaton, Exhausted> {
        let tuples = self.tuple_count();
        if tuples > MOST_LISTED {
            let listing_steps = tuples.saturating_mul(TRANSITION_STEPS as u64);
            for merging in [Merging::BySet, Merging::ByState] {
                let steps = listing_steps.min(budget.remaining() / PARTS_OF_BUDGET);
                if let Some(automaton) = budget.attempt(steps, |part| self.merged(merging, part))? {
                    return Ok(automaton);
                }
            }
        }
        self.to_automaton(budget)
    }

    fn tuple_count(&self) -> u64 {
        let states = self.state_count() as u64;
        let tuples = |diagram: &Diagram| {
            states.saturating_pow(diagram.levels.len().try_into().unwrap_or(u32::MAX))
        };
        self.diagrams.iter().map(tuples).fold(0, u64::saturating_add)
    }

    fn merged(&self, merging: Merging, budget: &mut Budget) -> Result<Automaton, Exhausted> {
        let mut finals = FixedBitSet::with_capacity(self.state_count());
        finals.extend(self.finals().map(StateId::index));
        let mut sets = Sets::default();
        let start = sets.intern(finals);
        let mut builder = Builder::over(&self.alphabet);
        let mut done = 0;
        while done < sets.len() {
            let target = builder.state();
            let set = &sets[target];
            let parts: Vec<Vec<usize>> = if merging == Merging::BySet || set.is_full() {
                vec![set.ones().collect()]
            } else {
                set.ones().map(|state| vec![state]).collect()
            };
            for part in parts {
                let mut is_wanted = IdVec::filled(false, self.state_count());
                for state in part {
                    is_wanted[StateId::new(state)] = true;
                }
                for (symbol, diagram) in self.alphabet.symbols().zip(&self.diagrams) {
                    for args in diagram.paths(&is_wanted, &mut sets, budget)? {
                        builder.transition(symbol, args, target);
                    }
                }
            }
            done += 1;
        }
        builder.accept(start);
        Ok(builder.finish().trim())
    }
}

impl Diagram {
    /// Tuples of sets whose products hold just the arguments that lead to a wanted state.
    fn paths(
        &self,
        is_wanted: &IdVec<StateId, bool>,
        sets: &mut Sets,
        budget: &mut Budget,
    ) -> Result<Vec<Vec<StateId>>, Exhausted> {
        budget.spend(1 + self.levels.iter().map(|level| level.size()).sum::<usize>())?;
        let leads = self.leading_to(is_wanted);
        if !leads[0][NodeId::START] {
            return Ok(Vec::new());
        }
        budget.spend(is_wanted.len())?;
        let partitions = partitions(self, &Partition::by(is_wanted.values()));
        let mut paths = Vec::new();
        let mut pending = vec![(NodeId::START, Vec::new())];
        while let Some((node, args)) = pending.pop() {
            let depth = args.len();
            let Some(level) = self.levels.get(depth) else {
                paths.push(args);
                continue;
            };
            // The states that lead on to equivalent nodes share an edge.
            let nodes = &partitions[depth + 1].nodes;
            let mut edges: IndexMap<BlockId, FixedBitSet, FxBuildHasher> = IndexMap::default();
            for (state, &group) in level.groups.iter() {
                let next = level.next[node][group];
                if leads[depth + 1][next] {
                    let empty = || FixedBitSet::with_capacity(is_wanted.len());
                    edges.entry(nodes.blocks[next]).or_insert_with(empty).insert(state.index());
                }
            }
            budget.spend(is_wanted.len() + edges.len() * (TRANSITION_STEPS + depth))?;
            for (block, set) in edges {
                let arg = sets.intern(set);
                pending.push((nodes.firsts[block], [&args[..], &[arg]].concat()));
            }
        }
        Ok(paths)
    }
}
