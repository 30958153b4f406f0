//! Myhill-Nerode minimisation, by Moore's refinement on the product form. Each round is linear in
//! the diagrams, and there are at most as many rounds as states.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::{Deterministic, Diagram, Source, lay_out};
use crate::{Budget, Exhausted, Symbol, id};

impl Deterministic {
    /// The automaton with the fewest states for the same language. Equal languages over one
    /// alphabet give the same automaton, down to the numbers of its states.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let budget = &mut Budget::unlimited();
    /// let naturals: Automaton = "N = z | s(z) | s(s(N))".parse()?;
    /// assert_eq!(naturals.determinise(budget)?.minimise(budget)?.state_count(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn minimise(&self, budget: &mut Budget) -> Result<Self, Exhausted> {
        let mut states = Partition::by(self.is_final.iter());
        loop {
            let diagrams: Vec<_> =
                self.diagrams.iter().map(|diagram| partitions(diagram, &states)).collect();
            let mut finer = Partition::by(states.classes.iter());
            for (diagram, partitions) in self.diagrams.iter().zip(&diagrams) {
                for (level, (_, groups)) in diagram.levels.iter().zip(partitions) {
                    budget.spend(1 + level.size() / 4)?;
                    if groups.firsts.len() > 1 {
                        finer =
                            Partition::by(
                                finer.classes.iter().zip(&level.groups).map(|(&class, &group)| {
                                    (class, groups.classes[group as usize])
                                }),
                            );
                    }
                }
            }
            if finer.firsts.len() == states.firsts.len() {
                return lay_out(
                    &self.alphabet,
                    &Quotient { original: self, states, diagrams },
                    budget,
                );
            }
            states = finer;
        }
    }
}

#[derive(Default)]
pub(super) struct Partition {
    pub(super) classes: Vec<u32>,
    /// The first member of each class.
    pub(super) firsts: Vec<usize>,
}

impl Partition {
    pub(super) fn by<K: Hash + Eq>(keys: impl Iterator<Item = K>) -> Self {
        let (mut numbers, mut firsts) = (FxHashMap::default(), Vec::new());
        let class = |(member, key)| {
            *numbers.entry(key).or_insert_with(|| {
                firsts.push(member);
                id(firsts.len() - 1)
            })
        };
        Self { classes: keys.enumerate().map(class).collect(), firsts }
    }
}

/// For each level and the one after the last: its nodes and its groups, as far as they lead to
/// different classes of states.
pub(super) fn partitions(diagram: &Diagram, states: &Partition) -> Vec<(Partition, Partition)> {
    let mut partitions = vec![(
        Partition::by(diagram.results.iter().map(|&state| states.classes[state as usize])),
        Partition::default(),
    )];
    for level in diagram.levels.iter().rev() {
        let class = |node: u32| partitions[partitions.len() - 1].0.classes[node as usize];
        let nodes = Partition::by(
            level.next.iter().map(|row| row.iter().map(|&next| class(next)).collect::<Vec<_>>()),
        );
        let column = |group: usize| {
            nodes.firsts.iter().map(|&node| class(level.next[node][group])).collect::<Vec<_>>()
        };
        let groups = Partition::by((0..level.next.first().map_or(0, Vec::len)).map(column));
        partitions.push((nodes, groups));
    }
    partitions.reverse();
    partitions
}

struct Quotient<'a> {
    original: &'a Deterministic,
    states: Partition,
    diagrams: Vec<Vec<(Partition, Partition)>>,
}

impl Source for Quotient<'_> {
    type Key = u32;

    fn cost(&self, _: Symbol) -> usize {
        1
    }

    fn start(&self, _: Symbol) -> u32 {
        0
    }

    fn group(&self, symbol: Symbol, level: usize, &state: &u32) -> u32 {
        let group = self.original.diagrams[symbol.index()].levels[level].groups
            [self.states.firsts[state as usize]];
        self.diagrams[symbol.index()][level].1.classes[group as usize]
    }

    fn next(&self, symbol: Symbol, level: usize, &node: &u32, &group: &u32) -> u32 {
        let (partitions, table) = (
            &self.diagrams[symbol.index()],
            &self.original.diagrams[symbol.index()].levels[level].next,
        );
        let (nodes, groups) = &partitions[level];
        partitions[level + 1].0.classes
            [table[nodes.firsts[node as usize]][groups.firsts[group as usize]] as usize]
    }

    fn result(&self, symbol: Symbol, &node: &u32) -> u32 {
        let diagram = &self.original.diagrams[symbol.index()];
        let first = self.diagrams[symbol.index()][diagram.levels.len()].0.firsts[node as usize];
        self.states.classes[diagram.results[first] as usize]
    }

    fn is_final(&self, &state: &u32) -> bool {
        self.original.is_final[self.states.firsts[state as usize]]
    }
}
