//! The automaton, and the searches in its graph.

use std::{collections::VecDeque, hash::Hash};

use pleach_automata::graph::Graph;

use super::{labels::Label, lasso::Lasso};
use crate::{
    FxIndexSet,
    limits::{Bounded, Limits},
};

/// It accepts the words with a run that visits accepting states for ever.
#[derive(Clone, Debug)]
pub struct Buchi<L = Label> {
    pub(super) initial: Vec<usize>,
    pub(super) states: Vec<State<L>>,
}

#[derive(Clone, Debug)]
pub(super) struct State<L, Target = usize> {
    pub(super) is_accepting: bool,
    pub(super) edges: Vec<(L, Target)>,
}

/// Over classes of letters. Each state's edges are sorted.
pub(super) type Explicit = Buchi<usize>;

impl<L> Default for Buchi<L> {
    fn default() -> Self {
        Self { initial: Vec::new(), states: Vec::new() }
    }
}

impl<L> Default for State<L> {
    fn default() -> Self {
        Self { is_accepting: false, edges: Vec::new() }
    }
}

impl<L: Copy + Ord> Buchi<L> {
    pub fn state_count(&self) -> usize {
        self.states.len()
    }

    /// The part of an automaton, given by a function on its states, that the initial ones reach.
    pub(super) fn explore<K: Copy + Hash + Eq>(
        initial: impl IntoIterator<Item = K>,
        limits: &mut Limits,
        mut expand: impl FnMut(K) -> Bounded<State<L, K>>,
    ) -> Bounded<Self> {
        limits.begin();
        let mut keys = FxIndexSet::from_iter(initial);
        let mut automaton = Self { initial: (0..keys.len()).collect(), states: Vec::new() };
        while let Some(&key) = keys.get_index(automaton.states.len()) {
            let State { is_accepting, edges } = expand(key)?;
            limits.spend(edges.len())?;
            limits.allocate(4 * Limits::ENTRY_BYTES + 3 * size_of_val(edges.as_slice()))?;
            let edges = edges.into_iter().map(|(label, key)| (label, keys.insert_full(key).0));
            automaton.states.push(State { is_accepting, edges: sorted(edges.collect()) });
        }
        Ok(automaton)
    }

    /// Each edge as its source, its label and its target.
    pub(super) fn edges(&self) -> impl Iterator<Item = (usize, L, usize)> {
        let states = self.states.iter().enumerate();
        states.flat_map(|(from, state)| state.edges.iter().map(move |&(it, to)| (from, it, to)))
    }

    pub(super) fn edge_count(&self) -> usize {
        self.states.iter().map(|state| state.edges.len()).sum()
    }

    /// Puts another automaton's states after its own, which makes the union.
    pub(super) fn beside(mut self, other: &Self) -> Self {
        let offset = self.states.len();
        self.initial.extend(other.initial.iter().map(|it| it + offset));
        self.states.extend(other.states.iter().map(|state| State {
            is_accepting: state.is_accepting,
            edges: state.edges.iter().map(|&(label, to)| (label, to + offset)).collect(),
        }));
        self
    }

    /// For each state its strongly connected component, by the edges that are kept. No such edge leads
    /// to a higher number.
    pub(super) fn components(&self, keeps: impl Fn(usize, L, usize) -> bool) -> Vec<usize> {
        let kept = self.edges().filter(|&(from, label, to)| keeps(from, label, to));
        let kept = Vec::from_iter(kept.map(|(from, _, to)| (from, to)));
        let count = self.states.len();
        let components = Graph::from_edges(count, &kept).components(0..count);
        let mut numbers = vec![0; count];
        for (number, component) in components.iter().enumerate() {
            component.members().for_each(|member| numbers[member] = number);
        }
        numbers
    }

    /// For each state, whether it lies on a cycle of the states that are kept.
    pub(super) fn cyclic(&self, keeps: impl Fn(&State<L>) -> bool) -> Vec<bool> {
        let component = self.components(|from, _, _| keeps(&self.states[from]));
        let returns = |(state, own): (&State<L>, &usize)| {
            keeps(state) && state.edges.iter().any(|&(_, to)| component[to] == *own)
        };
        self.states.iter().zip(&component).map(returns).collect()
    }

    /// Keeps the states that an accepting run visits.
    pub(super) fn trimmed(&self, limits: &mut Limits) -> Bounded<Self> {
        let component = self.components(|_, _, _| true);
        let mut edges = Vec::from_iter(self.edges().map(|(from, _, to)| (from, to)));
        edges.sort_by_key(|&(from, _)| component[from]);
        let mut is_live = vec![false; self.states.len()];
        for (from, to) in edges {
            let accepts = component[from] == component[to] && self.states[from].is_accepting;
            is_live[component[from]] |= accepts || is_live[component[to]];
        }
        let is_live = |state: usize| is_live[component[state]];
        Self::explore(self.initial.iter().copied().filter(|&it| is_live(it)), limits, |state| {
            let State { is_accepting, ref edges } = self.states[state];
            Ok(State {
                is_accepting,
                edges: edges.iter().copied().filter(|it| is_live(it.1)).collect(),
            })
        })
    }

    /// The way to the nearest accepting state on a cycle, and the shortest way around.
    pub(super) fn lasso(&self) -> Option<Lasso<L>> {
        let cyclic = self.cyclic(|_| true);
        let is_knot = |state: usize| cyclic[state] && self.states[state].is_accepting;
        let (prefix, knot) = match self.initial.iter().find(|&&it| is_knot(it)) {
            Some(&knot) => (Vec::new(), knot),
            None => self.path(&self.initial, is_knot)?,
        };
        let (cycle, _) = self.path(&[knot], |state| state == knot)?;
        Some(Lasso { prefix, cycle })
    }

    /// The labels and the end of a shortest path that is not empty.
    fn path(&self, starts: &[usize], is_goal: impl Fn(usize) -> bool) -> Option<(Vec<L>, usize)> {
        let mut came_by = vec![None; self.states.len()];
        let mut is_seen = vec![false; self.states.len()];
        starts.iter().for_each(|&start| is_seen[start] = true);
        let mut queue = VecDeque::from_iter(starts.iter().copied());
        while let Some(from) = queue.pop_front() {
            for &(label, to) in &self.states[from].edges {
                if is_goal(to) {
                    let steps = std::iter::successors(Some((label, from)), |&(_, it)| came_by[it]);
                    let mut labels = Vec::from_iter(steps.map(|(label, _)| label));
                    labels.reverse();
                    return Some((labels, to));
                }
                if !std::mem::replace(&mut is_seen[to], true) {
                    came_by[to] = Some((label, from));
                    queue.push_back(to);
                }
            }
        }
        None
    }
}

impl Explicit {
    pub(super) fn successors(&self, state: usize, class: usize) -> impl Iterator<Item = usize> {
        let edges = &self.states[state].edges;
        let first = edges.partition_point(|it| it.0 < class);
        edges[first..].iter().take_while(move |it| it.0 == class).map(|it| it.1)
    }
}

pub(super) fn sorted<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    items
}
