//! Counts accepted terms by size. Each term has one run, so counting runs will do.
//! Each level is a convolution, so the time is quadratic in the largest size.

use super::{Deterministic, Diagram, GroupId, NodeId};
use crate::{Budget, Exhausted, StateId, ids::IdVec};

/// So many 128-bit products and sums cost about one step.
const PRODUCTS_PER_STEP: usize = 4;

type Counts<I> = IdVec<I, u128>;

impl Deterministic {
    /// For each size from 0 to `largest`, how many accepted terms have that many nodes. A count
    /// that does not fit is `u128::MAX`.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let budget = &mut Budget::unlimited();
    /// let trees: Automaton = "T = leaf | node(T, T)".parse()?;
    /// assert_eq!(trees.determinise(budget)?.counts(7, budget)?, [0, 1, 0, 1, 0, 2, 0, 5]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn counts(&self, largest: usize, budget: &mut Budget) -> Result<Vec<u128>, Exhausted> {
        // By size, the terms that reach each state.
        let mut terms: Vec<Counts<StateId>> = vec![IdVec::filled(0, self.state_count())];
        let mut tables = Vec::new();
        for diagram in &self.diagrams {
            tables.push(vec![LevelCounts::default(); diagram.levels.len()]);
        }
        for size in 0..largest {
            // A term of `size + 1` nodes has arguments of `size` nodes in all.
            let mut larger = IdVec::filled(0, self.state_count());
            budget.spend(1 + larger.len())?;
            for (diagram, tables) in self.diagrams.iter().zip(&mut tables) {
                let tuples = diagram.count_tuples(size, &terms[size], tables, budget)?;
                for (end, &state) in diagram.results.iter() {
                    add(&mut larger[state], tuples[end]);
                }
            }
            terms.push(larger);
        }
        let accepted = |counts: &Counts<StateId>| {
            self.finals().map(|state| counts[state]).fold(0, u128::saturating_add)
        };
        Ok(terms.iter().map(accepted).collect())
    }
}

/// What has been counted at one level, by size.
#[derive(Clone, Default)]
struct LevelCounts {
    /// The tuples of earlier arguments that reach each node.
    tuples: Vec<Counts<NodeId>>,
    /// The terms in each group.
    terms: Vec<Counts<GroupId>>,
}

impl Diagram {
    /// The tuples of arguments, of `size` nodes in all, that reach each node after the last level.
    /// `terms` are those of this size, and `tables` has all smaller sizes.
    fn count_tuples(
        &self,
        size: usize,
        terms: &Counts<StateId>,
        tables: &mut [LevelCounts],
        budget: &mut Budget,
    ) -> Result<Counts<NodeId>, Exhausted> {
        // Only the empty tuple reaches the start.
        let mut tuples = IdVec::filled(u128::from(size == 0), 1);
        for (depth, (level, table)) in self.levels.iter().zip(tables).enumerate() {
            budget.spend(level.size() * (1 + size / PRODUCTS_PER_STEP))?;
            let mut in_groups = IdVec::filled(0, level.group_count());
            for (state, &group) in level.groups.iter() {
                add(&mut in_groups[group], terms[state]);
            }
            table.terms.push(in_groups);
            table.tuples.push(tuples);
            // tuples(next, n) = Σ tuples(node, k) · terms(group, n − k), over the edges into `next`.
            tuples = IdVec::filled(0, self.width(depth + 1));
            for (shorter, last_args) in table.tuples.iter().zip(table.terms.iter().rev()) {
                for (row, &count) in level.next.values().zip(shorter.values()) {
                    if count == 0 {
                        continue;
                    }
                    for (&next, &choices) in row.values().zip(last_args.values()) {
                        add(&mut tuples[next], count.saturating_mul(choices));
                    }
                }
            }
        }
        Ok(tuples)
    }
}

fn add(total: &mut u128, more: u128) {
    *total = total.saturating_add(more);
}
