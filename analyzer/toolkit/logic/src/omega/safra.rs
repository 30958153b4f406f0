//! A deterministic parity automaton for a Büchi automaton, made as it is asked for. This is Safra's
//! construction with Piterman's naming ("From nondeterministic Büchi and Streett automata to deterministic
//! parity automata", 2007).
//!
//! A word is accepted if the least priority that it gets again and again is odd.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::{
    buchi::{Explicit, sorted},
    simulation::Simulation,
};
use crate::{
    FxIndexSet,
    limits::{Bounded, Limits},
};

/// The states that runs are in. Those in a node have accepted since it was made.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Tree {
    /// Each state with its deepest node, in order.
    pub(super) members: Vec<(usize, usize)>,
    /// Older nodes come first. The root is its own parent.
    parents: Vec<usize>,
}

pub(super) struct Safra<'a> {
    automaton: &'a Explicit,
    simulation: Option<&'a Simulation>,
    component: Vec<usize>,
    /// The first is the initial one.
    pub(super) trees: FxIndexSet<Tree>,
    steps: FxHashMap<(usize, usize), (usize, usize)>,
}

/// A state that a run goes to. Of several runs there, that with the least rank counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Arrival {
    state: usize,
    rank: usize,
    node: usize,
}

impl<'a> Safra<'a> {
    pub(super) fn new(
        automaton: &'a Explicit,
        initial: &[usize],
        simulation: Option<&'a Simulation>,
    ) -> Self {
        let members = sorted(initial.iter().map(|&state| (state, 0)).collect());
        Self {
            automaton,
            simulation,
            component: automaton.components(|_, _, _| true),
            trees: FxIndexSet::from_iter([Tree { members, parents: vec![0] }]),
            steps: FxHashMap::default(),
        }
    }

    /// The priority and the target of an edge.
    pub(super) fn step(
        &mut self,
        tree: usize,
        class: usize,
        limits: &mut Limits,
    ) -> Bounded<(usize, usize)> {
        if let Some(&known) = self.steps.get(&(tree, class)) {
            return Ok(known);
        }
        let parents = &self.trees[tree].parents;
        let mut arrivals = self.arrivals(&self.trees[tree], class);
        limits.spend(8 + 4 * (arrivals.len() + parents.len()))?;
        arrivals.dedup_by_key(|it| it.state);
        if let Some(simulation) = self.simulation {
            arrivals = self.unmatched(&arrivals, simulation);
        }
        let (priority, next) = settle(parents, &arrivals);
        let bytes = size_of_val(&*next.members) + size_of_val(&*next.parents);
        let (next, is_new) = self.trees.insert_full(next);
        limits.allocate(
            2 * Limits::ENTRY_BYTES + if is_new { 2 * (Limits::ENTRY_BYTES + bytes) } else { 0 },
        )?;
        self.steps.insert((tree, class), (priority, next));
        Ok((priority, next))
    }

    /// Each node gets a youngest child for the runs that accept now, numbered after all the old nodes.
    fn arrivals(&self, tree: &Tree, class: usize) -> Vec<Arrival> {
        let count = tree.parents.len();
        let ranks = ranks_of_new_children(&tree.parents);
        let mut arrivals = Vec::new();
        for &(from, node) in &tree.members {
            arrivals.extend(self.automaton.successors(from, class).map(|state| {
                // A run changes its component only so often, so its past can be forgotten then.
                if self.component[from] != self.component[state] {
                    Arrival { state, rank: ranks[0] + 1, node: 0 }
                } else if self.automaton.states[state].is_accepting {
                    Arrival { state, rank: ranks[node], node: count + node }
                } else {
                    Arrival { state, rank: ranks[node] + 1, node }
                }
            }));
        }
        sorted(arrivals)
    }

    /// Drops a run if another can do all that it can, and is no further from being seen to accept.
    fn unmatched(&self, arrivals: &[Arrival], simulation: &Simulation) -> Vec<Arrival> {
        let mut present = FixedBitSet::with_capacity(self.component.len());
        present.extend(arrivals.iter().map(|it| it.state));
        let standing = |it: &Arrival| (self.component[it.state], it.rank);
        let is_matched = |low: &Arrival| {
            let mut rivals = simulation.above[low.state].intersection(&present);
            rivals.any(|state| {
                let high = &arrivals[arrivals.partition_point(|it| it.state < state)];
                standing(high) < standing(low)
                    || standing(high) == standing(low) && simulation.replaces(state, low.state)
            })
        };
        arrivals.iter().copied().filter(|it| !is_matched(it)).collect()
    }
}

/// The place of each node's new child in post-order. The node itself comes next.
fn ranks_of_new_children(parents: &[usize]) -> Vec<usize> {
    let mut sizes = vec![2; parents.len()];
    for node in (1..parents.len()).rev() {
        sizes[parents[node]] += sizes[node];
    }
    let mut ranks = vec![0; parents.len()];
    for node in 1..parents.len() {
        ranks[node] = ranks[parents[node]];
        ranks[parents[node]] += sizes[node];
    }
    ranks
}

/// Removes the empty nodes. A node whose runs have all accepted again takes them back from its children.
/// The oldest node to which either happens gives the priority.
fn settle(old_parents: &[usize], arrivals: &[Arrival]) -> (usize, Tree) {
    let count = old_parents.len();
    let parent = |node: usize| if node < count { old_parents[node] } else { node - count };
    let mut holds = vec![false; 2 * count];
    arrivals.iter().for_each(|it| holds[it.node] = true);
    let mut is_alive = holds.clone();
    for node in (1..2 * count).rev() {
        is_alive[parent(node)] |= is_alive[node];
    }
    let changed = (0..count).find(|&node| !holds[node]);
    let priority = changed.map_or(2 * count, |node| 2 * node + usize::from(is_alive[node]));

    let mut names = vec![0; 2 * count];
    let mut parents = Vec::new();
    for node in (0..2 * count).filter(|&node| is_alive[node]) {
        if node > 0 && !holds[parent(node)] {
            names[node] = names[parent(node)];
            holds[node] = false;
        } else {
            names[node] = parents.len();
            parents.push(names[parent(node)]);
        }
    }
    let members = arrivals.iter().map(|it| (it.state, names[it.node])).collect();
    (priority, Tree { members, parents })
}
