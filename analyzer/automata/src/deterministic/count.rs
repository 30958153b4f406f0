//! Counts accepted terms by size. Each term has one run, so counting runs will do.

use super::Deterministic;
use crate::{Budget, Exhausted};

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
        // All tables are by size first. For each symbol and level: the ways to reach each node with
        // the arguments so far, and the terms in each group.
        type BySize = Vec<Vec<u128>>;
        let mut states: BySize = vec![vec![0; self.state_count()]];
        let mut tables: Vec<Vec<(BySize, BySize)>> = self
            .diagrams
            .iter()
            .map(|diagram| vec![Default::default(); diagram.levels.len()])
            .collect();
        let add = |total: &mut u128, more: u128| *total = total.saturating_add(more);
        for size in 0..largest {
            let mut larger = vec![0; self.state_count()];
            budget.spend(1 + larger.len())?;
            for (diagram, tables) in self.diagrams.iter().zip(&mut tables) {
                let mut ways = vec![u128::from(size == 0)];
                for (depth, (level, (nodes, groups))) in
                    diagram.levels.iter().zip(tables).enumerate()
                {
                    budget.spend(level.size() * (1 + size / 4))?;
                    let mut members = vec![0; level.next.first().map_or(0, Vec::len)];
                    level
                        .groups
                        .iter()
                        .zip(&states[size])
                        .for_each(|(&group, &count)| add(&mut members[group as usize], count));
                    groups.push(members);
                    nodes.push(std::mem::replace(
                        &mut ways,
                        vec![
                            0;
                            diagram
                                .levels
                                .get(depth + 1)
                                .map_or(diagram.results.len(), |next| next.next.len())
                        ],
                    ));
                    for (before, members) in nodes.iter().zip(groups.iter().rev()) {
                        for (row, &count) in level.next.iter().zip(before).filter(|way| *way.1 > 0)
                        {
                            row.iter().zip(members).for_each(|(&next, &terms)| {
                                add(&mut ways[next as usize], count.saturating_mul(terms))
                            });
                        }
                    }
                }
                diagram
                    .results
                    .iter()
                    .zip(ways)
                    .for_each(|(&state, count)| add(&mut larger[state as usize], count));
            }
            states.push(larger);
        }
        let accepted = |counts: &Vec<u128>| {
            counts
                .iter()
                .zip(&self.is_final)
                .filter(|it| *it.1)
                .fold(0, |total: u128, it| total.saturating_add(*it.0))
        };
        Ok(states.iter().map(accepted).collect())
    }
}
