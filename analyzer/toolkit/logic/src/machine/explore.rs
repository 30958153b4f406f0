//! Builds the reachable part of an automaton that is given by a rule.

use std::hash::Hash;

use pleach_automata::id;
use smallvec::SmallVec;

use super::{Machine, Shape};
use crate::diagram::{Diagrams, Edge, Test};
use crate::{
    FxIndexSet,
    limits::{Bounded, Limits},
};

const STATE_BYTES: usize = 4 * Limits::ENTRY_BYTES;

pub(super) trait Construction {
    type State: Copy + Eq + Hash;
    type Class: Copy + Eq + Hash;

    fn is_accepting(&self, state: Self::State) -> bool;

    fn classes(&mut self, state: Self::State, limits: &mut Limits) -> Bounded<[Self::Class; 2]>;

    /// Adds the diagram for a left and a right class to `found`.
    fn cell(
        &mut self,
        classes: [Self::Class; 2],
        found: &mut Found<Self::State>,
        limits: &mut Limits,
    ) -> Bounded<Edge>;
}

/// The states and diagrams so far.
pub(super) struct Found<S> {
    states: FxIndexSet<S>,
    pub(super) diagrams: Diagrams,
}

/// Copies diagrams whose leaves stand for states, and leaves behind what is not reached.
#[derive(Default)]
pub(super) struct Copier {
    /// For each test of the source.
    copies: Vec<Option<Edge>>,
}

/// The result is minimal.
pub(super) fn explore<C: Construction>(
    shape: Shape,
    start: C::State,
    mut construction: C,
    limits: &mut Limits,
) -> Bounded<Machine> {
    let mut found = Found { states: [start].into_iter().collect(), diagrams: Diagrams::default() };
    let mut is_accepting = Vec::new();
    let mut classes = Vec::new();
    let mut lefts = FxIndexSet::default();
    let mut rights = FxIndexSet::default();
    let mut rows: Vec<SmallVec<[Edge; 4]>> = Vec::new();
    while let Some(&state) = found.states.get_index(classes.len()) {
        limits.allocate(STATE_BYTES)?;
        let [left, right] = construction.classes(state, limits)?;
        let (row, is_new_row) = lefts.insert_full(left);
        let (column, is_new_column) = rights.insert_full(right);
        is_accepting.push(construction.is_accepting(state));
        classes.push([id(row), id(column)]);
        let mut cell = |left, right| {
            limits.allocate(3 * size_of::<Edge>())?;
            construction.cell([left, right], &mut found, limits)
        };
        if is_new_column {
            for (row, &left) in rows.iter_mut().zip(&lefts) {
                row.push(cell(left, right)?);
            }
        }
        if is_new_row {
            rows.push(rights.iter().map(|&right| cell(left, right)).collect::<Bounded<_>>()?);
        }
    }
    drop(construction);
    let table = rows.into_iter().flatten().collect();
    let columns = rights.len();
    Machine { shape, is_accepting, classes, columns, table, diagrams: found.diagrams }
        .minimise(limits)
}

impl<S: Eq + Hash> Found<S> {
    pub(super) fn leaf(&mut self, state: S) -> Edge {
        Edge::leaf(self.states.insert_full(state).0)
    }
}

impl Copier {
    pub(super) fn copy(&mut self, source: &Diagrams, edge: Edge, found: &mut Found<u32>) -> Edge {
        self.copies.resize(source.tests.len(), None);
        self.copy_below(source, edge, found)
    }

    fn copy_below(&mut self, source: &Diagrams, edge: Edge, found: &mut Found<u32>) -> Edge {
        if edge.is_leaf() {
            return found.leaf(id(edge.index()));
        }
        if let Some(copy) = self.copies[edge.index()] {
            return copy;
        }
        let Test { track, low, high } = source.top(edge);
        let low = self.copy_below(source, low, found);
        let high = self.copy_below(source, high, found);
        *self.copies[edge.index()].insert(found.diagrams.push(Test { track, low, high }))
    }
}
