//! Myhill-Nerode minimisation, by Moore's refinement on the product form. Each round is linear in
//! the diagrams, and there are at most as many rounds as states.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::{
    Deterministic, Diagram, GroupId, NodeId,
    layout::{Source, lay_out},
};
use crate::{
    Budget, Exhausted, StateId, Symbol,
    ids::{Id, IdVec, typed_id},
};

/// A round copies and hashes so many entries of a level in one step.
const HASHED_PER_STEP: usize = 4;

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
        let mut states = Partition::by(self.is_final.values());
        loop {
            let diagrams: Vec<_> =
                self.diagrams.iter().map(|diagram| partitions(diagram, &states)).collect();
            // Two states stay together only if, at each argument of each symbol, their groups do.
            let mut finer: Partition<StateId> = Partition::by(states.blocks.values());
            for (diagram, partitions) in self.diagrams.iter().zip(&diagrams) {
                for (level, LevelPartition { groups, .. }) in diagram.levels.iter().zip(partitions)
                {
                    budget.spend(1 + level.size() / HASHED_PER_STEP)?;
                    if groups.firsts.len() > 1 {
                        let group_blocks = level.groups.values().map(|&group| groups.blocks[group]);
                        finer = Partition::by(finer.blocks.values().copied().zip(group_blocks));
                    }
                }
            }
            if finer.firsts.len() == states.firsts.len() {
                let quotient = Quotient { original: self, states, diagrams };
                return lay_out(&self.alphabet, &quotient, budget);
            }
            states = finer;
        }
    }
}

typed_id! {
    /// A block of one [`Partition`].
    pub(super) BlockId
}

pub(super) struct Partition<Member> {
    pub(super) blocks: IdVec<Member, BlockId>,
    /// The first member of each block.
    pub(super) firsts: IdVec<BlockId, Member>,
}

impl<Member: Id> Partition<Member> {
    /// Puts the members with equal keys in one block.
    pub(super) fn by<K: Hash + Eq>(keys: impl Iterator<Item = K>) -> Self {
        let mut known = FxHashMap::default();
        let mut firsts = IdVec::default();
        let block =
            |(member, key)| *known.entry(key).or_insert_with(|| firsts.push(Member::new(member)));
        let blocks = keys.enumerate().map(block).collect();
        Self { blocks, firsts }
    }
}

/// The nodes and the groups of a level, as far as they lead to different blocks of states.
pub(super) struct LevelPartition {
    pub(super) nodes: Partition<NodeId>,
    groups: Partition<GroupId>,
}

/// For each level and the one after the last, which has no groups.
pub(super) fn partitions(diagram: &Diagram, states: &Partition<StateId>) -> Vec<LevelPartition> {
    let mut partitions = Vec::new();
    let mut below = LevelPartition {
        nodes: Partition::by(diagram.results.values().map(|&state| states.blocks[state])),
        groups: Partition { blocks: IdVec::default(), firsts: IdVec::default() },
    };
    for level in diagram.levels.iter().rev() {
        let blocks = &below.nodes.blocks;
        let row = |node: NodeId| -> Vec<BlockId> {
            level.next[node].values().map(|&next| blocks[next]).collect()
        };
        let nodes = Partition::by(level.next.ids().map(row));
        let column = |group: GroupId| -> Vec<BlockId> {
            nodes.firsts.values().map(|&node| blocks[level.next[node][group]]).collect()
        };
        let groups = Partition::by(level.group_ids().map(column));
        partitions.push(below);
        below = LevelPartition { nodes, groups };
    }
    partitions.push(below);
    partitions.reverse();
    partitions
}

/// Each block behaves as its first member does in the original.
struct Quotient<'a> {
    original: &'a Deterministic,
    states: Partition<StateId>,
    diagrams: Vec<Vec<LevelPartition>>,
}

impl Source for Quotient<'_> {
    type State = BlockId;
    type Group = BlockId;
    type Node = BlockId;

    fn cost(&self, _: Symbol) -> usize {
        1
    }

    fn start(&self, symbol: Symbol) -> BlockId {
        self.diagrams[symbol.index()][0].nodes.blocks[NodeId::START]
    }

    fn group(&self, symbol: Symbol, depth: usize, &state: &BlockId) -> BlockId {
        let level = &self.original.diagrams[symbol.index()].levels[depth];
        let group = level.groups[self.states.firsts[state]];
        self.diagrams[symbol.index()][depth].groups.blocks[group]
    }

    fn next(&self, symbol: Symbol, depth: usize, &node: &BlockId, &group: &BlockId) -> BlockId {
        let level = &self.original.diagrams[symbol.index()].levels[depth];
        let partitions = &self.diagrams[symbol.index()];
        let LevelPartition { nodes, groups } = &partitions[depth];
        let next = level.next[nodes.firsts[node]][groups.firsts[group]];
        partitions[depth + 1].nodes.blocks[next]
    }

    fn result(&self, symbol: Symbol, &node: &BlockId) -> BlockId {
        let diagram = &self.original.diagrams[symbol.index()];
        let ends = &self.diagrams[symbol.index()][diagram.levels.len()].nodes;
        self.states.blocks[diagram.results[ends.firsts[node]]]
    }

    fn is_final(&self, &state: &BlockId) -> bool {
        self.original.is_final[self.states.firsts[state]]
    }
}
