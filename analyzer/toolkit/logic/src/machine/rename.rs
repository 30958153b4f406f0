//! Moves variables to other tracks.

use rustc_hash::FxHashMap;

use super::{
    Machine,
    explore::{Construction, Copier, Found, explore},
};
use crate::diagram::{Canonical, Edge, Test, Track};
use crate::limits::{Bounded, Limits};

struct Rearranged<'a> {
    machine: &'a Machine,
    work: Canonical,
    choices: FxHashMap<Test, Edge>,
    /// For each test of the machine.
    moved: Vec<Edge>,
    copier: Copier,
}

impl Machine {
    /// Moves track `i` to `tracks[i]`, which must be increasing. The diagrams keep their form.
    pub(crate) fn spread(&self, tracks: &[Track]) -> Self {
        let mut copy = self.clone();
        for test in &mut copy.diagrams.tests {
            test.track = tracks[test.track as usize];
        }
        copy
    }

    /// The same for tracks in any order, and with repeats.
    pub(crate) fn rearrange(&self, tracks: &[Track], limits: &mut Limits) -> Bounded<Self> {
        limits.begin();
        let mut it = Rearranged {
            machine: self,
            work: Canonical::default(),
            choices: FxHashMap::default(),
            moved: Vec::new(),
            copier: Copier::default(),
        };
        for test in &self.diagrams.tests {
            limits.allocate(Limits::ENTRY_BYTES)?;
            let low = it.moved(test.low);
            let high = it.moved(test.high);
            let edge = it.choose(Test { track: tracks[test.track as usize], low, high }, limits)?;
            it.moved.push(edge);
        }
        explore(self.shape, 0, it, limits)
    }
}

impl Rearranged<'_> {
    fn moved(&self, edge: Edge) -> Edge {
        if edge.is_leaf() { edge } else { self.moved[edge.index()] }
    }

    /// The diagram for a test whose outcomes may test earlier tracks, or its own.
    fn choose(&mut self, test: Test, limits: &mut Limits) -> Bounded<Edge> {
        if test.low == test.high {
            return Ok(test.low);
        }
        let diagrams = &self.work.diagrams;
        let (track, [low, high]) = diagrams.split(test.low, diagrams, test.high);
        if track > test.track {
            return Ok(self.work.add(test));
        }
        if track == test.track {
            return Ok(self.work.add(Test { track, low: low.0, high: high.1 }));
        }
        if let Some(&edge) = self.choices.get(&test) {
            return Ok(edge);
        }
        limits.allocate(3 * Limits::ENTRY_BYTES)?;
        let mut below = |(low, high)| self.choose(Test { low, high, ..test }, limits);
        let low = below(low)?;
        let high = below(high)?;
        let edge = self.work.add(Test { track, low, high });
        self.choices.insert(test, edge);
        Ok(edge)
    }
}

impl Construction for Rearranged<'_> {
    type State = u32;
    type Class = u32;

    fn is_accepting(&self, state: u32) -> bool {
        self.machine.is_accepting[state as usize]
    }

    fn classes(&mut self, state: u32, _: &mut Limits) -> Bounded<[u32; 2]> {
        Ok(self.machine.classes[state as usize])
    }

    fn cell(
        &mut self,
        [row, column]: [u32; 2],
        found: &mut Found<u32>,
        _: &mut Limits,
    ) -> Bounded<Edge> {
        let edge = self.moved(self.machine.cell(row, column));
        Ok(self.copier.copy(&self.work.diagrams, edge, found))
    }
}
