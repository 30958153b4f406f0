//! Existential quantification: forgets a track, and determinises. Exponential at worst.
//!
//! Often the sets are many and the result is small: to find `a`, later `b`, and so on, only the attempt
//! that has come furthest matters, but the sets record every attempt. So once the sets multiply, the
//! states are ordered by inclusion, and a set keeps only its maximal members.

use pleach_automata::{deep, graph::Graph, id};
use rustc_hash::FxHashMap;

use super::{
    Machine, Shape,
    explore::{Construction, Copier, Found, explore},
    inclusion::Inclusions,
    subsets::Subsets,
};
use crate::diagram::{Canonical, Edge, Test, Track};
use crate::{
    FxIndexSet,
    limits::{Bounded, Limits},
};

/// With fewer sets than this for each state, there is little for pruning to gain.
const SETS_PER_STATE: usize = 8;
/// Ordering the states may take as many steps as the projection has so far, and is tried again when
/// those have grown by this factor.
const ORDERING_FACTOR: u64 = 4;
/// Less work than this is not worth saving.
const STEPS_BEFORE_ORDERING: u64 = 10_000;
/// So many members cost little more to join one by one than two parts do.
const FEW_MEMBERS: usize = 4;

struct Projection<'a> {
    machine: &'a Machine,
    track: Track,
    is_accepting: Vec<bool>,
    /// The state that adds nothing to a set, and the one that makes the rest of it irrelevant.
    sinks: [Option<Edge>; 2],
    states: Subsets,
    /// Sets of rows, and of columns.
    classes: [Subsets; 2],
    classes_of: FxHashMap<u32, [u32; 2]>,
    /// The leaves are sets of states.
    work: Canonical,
    /// For each test of the machine.
    forgotten: Vec<Option<Edge>>,
    unions: FxHashMap<(Edge, Edge), Edge>,
    cells: FxHashMap<[u32; 2], Edge>,
    copier: Copier,
    /// What the budget had spent at the start.
    steps_before: u64,
    /// After how many steps to try to order the states.
    next_ordering: u64,
}

impl Machine {
    /// Later tracks move down by one.
    pub(crate) fn project(&self, track: Track, limits: &mut Limits) -> Bounded<Self> {
        limits.begin();
        limits.allocate(2 * self.bytes() + 4 * Limits::ENTRY_BYTES * self.state_count())?;
        // The witness may lie beyond the other variables, where their tracks are only padding.
        let (starts, is_accepting) = match self.shape {
            Shape::Word => (vec![0], self.accepting_after_padding(track)),
            Shape::Tree => (self.states_of_padding(track, limits)?, self.is_accepting.clone()),
        };
        let mut projection = Projection {
            machine: self,
            track,
            is_accepting,
            sinks: [false, true].map(|value| self.sink(value).map(Edge::leaf)),
            states: Subsets::singletons(self.state_count()),
            classes: [self.rows(), self.columns].map(Subsets::singletons),
            classes_of: FxHashMap::default(),
            work: Canonical::default(),
            forgotten: vec![None; self.diagrams.tests.len()],
            unions: FxHashMap::default(),
            cells: FxHashMap::default(),
            copier: Copier::default(),
            steps_before: limits.budget.spent(),
            next_ordering: STEPS_BEFORE_ORDERING,
        };
        let start = starts.into_iter().try_fold(Edge::leaf(0), |set, state| {
            projection.union(set, Edge::leaf(state), limits)
        })?;
        explore(self.shape, id(start.index()), projection, limits)
    }

    fn steps_on_padding(&self, left: usize, right: usize, track: Track) -> [usize; 2] {
        [false, true].map(|bit| self.step(left, right, |it| bit && it == track))
    }

    fn accepting_after_padding(&self, track: Track) -> Vec<bool> {
        let states = 0..self.state_count();
        let steps = |from| self.steps_on_padding(from, 0, track).map(|to| (to, from));
        let backward =
            Graph::from_edges(states.len(), &Vec::from_iter(states.clone().flat_map(steps)));
        let mut is_accepting = self.is_accepting.clone();
        let mut pending: Vec<_> = states.filter(|&state| is_accepting[state]).collect();
        while let Some(state) = pending.pop() {
            let earlier = backward.successors(state);
            pending.extend(earlier.filter(|&it| !std::mem::replace(&mut is_accepting[it], true)));
        }
        is_accepting
    }

    fn states_of_padding(&self, track: Track, limits: &mut Limits) -> Bounded<Vec<usize>> {
        let mut reached = FxIndexSet::from_iter([0]);
        let mut settled = 0;
        while let Some(&state) = reached.get_index(settled) {
            settled += 1;
            limits.spend(settled)?;
            for other in 0..settled {
                let other = reached[other];
                reached.extend(self.steps_on_padding(state, other, track));
                reached.extend(self.steps_on_padding(other, state, track));
            }
        }
        Ok(reached.into_iter().collect())
    }
}

impl Construction for Projection<'_> {
    type State = u32;
    type Class = u32;

    fn is_accepting(&self, set: u32) -> bool {
        self.states.members(set).iter().any(|&state| self.is_accepting[state as usize])
    }

    fn classes(&mut self, set: u32, limits: &mut Limits) -> Bounded<[u32; 2]> {
        let Some([a, b]) = self.states.parts(set) else {
            return Ok(self.machine.classes[set as usize]);
        };
        if let Some(&classes) = self.classes_of.get(&set) {
            return Ok(classes);
        }
        // The parts may have members that have become redundant, so a few members are a better start.
        let maximal = self.states.maximal_members(set).filter(|it| it.len() <= FEW_MEMBERS);
        let parts = maximal.unwrap_or_else(|| [a, b].into_iter().collect());
        let mut classes = deep(|| self.classes(parts[0], limits))?;
        for &part in &parts[1..] {
            let [row, column] = deep(|| self.classes(part, limits))?;
            let [rows, columns] = &mut self.classes;
            classes =
                [rows.union(classes[0], row, limits)?, columns.union(classes[1], column, limits)?];
        }
        self.classes_of.insert(set, classes);
        Ok(classes)
    }

    fn cell(
        &mut self,
        classes: [u32; 2],
        found: &mut Found<u32>,
        limits: &mut Limits,
    ) -> Bounded<Edge> {
        self.consider_ordering(limits)?;
        let edge = self.successors(classes, limits)?;
        Ok(self.copier.copy(&self.work.diagrams, edge, found))
    }
}

impl Projection<'_> {
    /// The sets that were made before stay as they are: pruning does not change what a set accepts.
    fn consider_ordering(&mut self, limits: &mut Limits) -> Bounded<()> {
        let steps = limits.budget.spent() - self.steps_before;
        if steps < self.next_ordering
            || self.states.order.is_some()
            || self.states.count() < SETS_PER_STATE * self.machine.state_count()
        {
            return Ok(());
        }
        self.next_ordering = steps.saturating_mul(ORDERING_FACTOR);
        self.states.order = limits.attempt(steps, |limits| Inclusions::of(self.machine, limits))?;
        Ok(())
    }

    fn successors(&mut self, [rows, columns]: [u32; 2], limits: &mut Limits) -> Bounded<Edge> {
        let halves = match (self.classes[0].parts(rows), self.classes[1].parts(columns)) {
            (Some(parts), _) => parts.map(|part| [part, columns]),
            (None, Some(parts)) => parts.map(|part| [rows, part]),
            (None, None) => return self.forget(self.machine.cell(rows, columns), limits),
        };
        if let Some(&edge) = self.cells.get(&[rows, columns]) {
            return Ok(edge);
        }
        limits.allocate(Limits::ENTRY_BYTES)?;
        let [a, b] = deep(|| halves.map(|half| self.successors(half, limits)));
        let edge = self.union(a?, b?, limits)?;
        self.cells.insert([rows, columns], edge);
        Ok(edge)
    }

    /// From a diagram of the machine to one of `work`.
    fn forget(&mut self, edge: Edge, limits: &mut Limits) -> Bounded<Edge> {
        if edge.is_leaf() {
            return Ok(edge);
        }
        if let Some(known) = self.forgotten[edge.index()] {
            return Ok(known);
        }
        limits.allocate(Limits::ENTRY_BYTES)?;
        let Test { track, low, high } = self.machine.diagrams.top(edge);
        let low = self.forget(low, limits)?;
        let high = self.forget(high, limits)?;
        let result = if track == self.track {
            self.union(low, high, limits)?
        } else {
            self.work.add(Test { track: track - Track::from(track > self.track), low, high })
        };
        Ok(*self.forgotten[edge.index()].insert(result))
    }

    fn union(&mut self, a: Edge, b: Edge, limits: &mut Limits) -> Bounded<Edge> {
        let [rejecting, accepting] = self.sinks;
        if a == b || Some(b) == rejecting || Some(a) == accepting {
            return Ok(a);
        }
        if Some(a) == rejecting || Some(b) == accepting {
            return Ok(b);
        }
        let key = (a.min(b), a.max(b));
        if let Some(&edge) = self.unions.get(&key) {
            return Ok(edge);
        }
        limits.allocate(2 * Limits::ENTRY_BYTES)?;
        let edge = if a.is_leaf() && b.is_leaf() {
            Edge::leaf(self.states.union(id(a.index()), id(b.index()), limits)? as usize)
        } else {
            let (track, [low, high]) = self.work.diagrams.split(a, &self.work.diagrams, b);
            let low = self.union(low.0, low.1, limits)?;
            let high = self.union(high.0, high.1, limits)?;
            self.work.add(Test { track, low, high })
        };
        self.unions.insert(key, edge);
        Ok(edge)
    }
}
