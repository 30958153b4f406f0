//! Moore's minimisation: one pass over the diagrams for each round, and at worst a round for each state.
//!
//! A round gives each diagram a fingerprint of its reduced form instead of building that form, which
//! needs no hash table. Equivalent states always get equal fingerprints. The converse can fail, so the
//! quotient is checked exactly as it is built.

use pleach_automata::id;
use rustc_hash::FxHashSet;

use super::{Machine, Shape};
use crate::diagram::{Canonical, Edge, Test};
use crate::{
    FxIndexSet,
    limits::{Bounded, Limits},
};

struct Fingerprints {
    states: Vec<u64>,
    rows: Vec<u64>,
    columns: Vec<u64>,
}

/// Numbers things in the order in which their fingerprints first occur.
struct Blocks {
    block_of: Vec<u32>,
    firsts: Vec<usize>,
}

impl Machine {
    pub(super) fn minimise(self, limits: &mut Limits) -> Bounded<Self> {
        if let Some(value) = [false, true].into_iter().find(|&value| self.is_always(value)) {
            return Ok(Self::constant(self.shape, value));
        }
        // The tables of the construction have been freed.
        limits.begin();
        limits.allocate(2 * self.bytes() + 2 * Limits::ENTRY_BYTES * self.state_count())?;
        limits.allocate(Limits::ENTRY_BYTES * self.diagrams.tests.len())?;
        let mut seed = 0;
        loop {
            let prints = self.fingerprints(seed, limits)?;
            if let Some(minimal) = self.quotient(&prints, limits)? {
                return Ok(minimal);
            }
            seed += 1;
        }
    }

    fn fingerprints(&self, seed: u64, limits: &mut Limits) -> Bounded<Fingerprints> {
        let mut prints = Fingerprints {
            states: self.is_accepting.iter().map(|&it| mix(seed, it.into())).collect(),
            rows: vec![0; self.rows()],
            columns: vec![0; self.columns],
        };
        let mut tests = Vec::new();
        let mut distinct = FxHashSet::default();
        let mut count = 2;
        loop {
            limits.spend(self.diagrams.tests.len() + self.table.len())?;
            let Fingerprints { states, rows, columns } = &mut prints;
            tests.clear();
            for test in &self.diagrams.tests {
                let low = test.low.pick(states, &tests);
                let high = test.high.pick(states, &tests);
                tests.push(if low == high { low } else { mix(low ^ u64::from(test.track), high) });
            }
            columns.fill(seed);
            for (row, cells) in rows.iter_mut().zip(self.table.chunks(self.columns)) {
                *row = seed;
                for (column, cell) in columns.iter_mut().zip(cells) {
                    let cell = cell.pick(states, &tests);
                    *row = mix(*row, cell);
                    if self.shape == Shape::Tree {
                        *column = mix(*column, cell);
                    }
                }
            }
            for (state, &[row, column]) in states.iter_mut().zip(&self.classes) {
                *state = mix(mix(*state, rows[row as usize]), columns[column as usize]);
            }
            distinct.clear();
            distinct.extend(states.iter().copied());
            if distinct.len() <= count {
                return Ok(prints);
            }
            count = distinct.len();
        }
    }

    /// `None` if fingerprints have collided.
    fn quotient(&self, prints: &Fingerprints, limits: &mut Limits) -> Bounded<Option<Self>> {
        let [states, rows, columns] =
            [&prints.states, &prints.rows, &prints.columns].map(|it| Blocks::new(it));
        let leaves: Vec<_> = states.block_of.iter().map(|&it| Edge::leaf(it as usize)).collect();
        let mut reduced = Canonical::default();
        let mut tests = Vec::new();
        for &Test { track, low, high } in &self.diagrams.tests {
            limits.spend(1)?;
            let low = low.pick(&leaves, &tests);
            let high = high.pick(&leaves, &tests);
            tests.push(reduced.add(Test { track, low, high }));
        }
        let cell = |row: usize, column: usize| {
            self.table[row * self.columns + column].pick(&leaves, &tests)
        };
        let classes = |state: usize| {
            let [row, column] = self.classes[state];
            [rows.block_of[row as usize], columns.block_of[column as usize]]
        };
        let row = |&row: &usize| columns.firsts.iter().map(move |&column| cell(row, column));
        let quotient = Self {
            shape: self.shape,
            is_accepting: states.firsts.iter().map(|&state| self.is_accepting[state]).collect(),
            classes: states.firsts.iter().map(|&state| classes(state)).collect(),
            columns: columns.firsts.len(),
            table: rows.firsts.iter().flat_map(row).collect(),
            diagrams: reduced.diagrams,
        };
        let keeps_state = |(state, &block): (usize, &u32)| {
            quotient.is_accepting[block as usize] == self.is_accepting[state]
                && quotient.classes[block as usize] == classes(state)
        };
        let keeps_row = |(row, &block): (usize, &u32)| {
            let mut columns = columns.block_of.iter().enumerate();
            columns.all(|(column, &other)| quotient.cell(block, other) == cell(row, column))
        };
        let is_exact = states.block_of.iter().enumerate().all(keeps_state)
            && rows.block_of.iter().enumerate().all(keeps_row);
        Ok(is_exact.then_some(quotient))
    }
}

impl Blocks {
    fn new(prints: &[u64]) -> Self {
        let mut seen = FxIndexSet::default();
        let mut firsts = Vec::new();
        let block = |(at, &print): (usize, &u64)| {
            let (block, is_new) = seen.insert_full(print);
            if is_new {
                firsts.push(at);
            }
            id(block)
        };
        Self { block_of: prints.iter().enumerate().map(block).collect(), firsts }
    }
}

/// Multiplies and folds. The constants are digits of π, there to keep the factors away from zero.
#[inline]
fn mix(a: u64, b: u64) -> u64 {
    let product = u128::from(a ^ 0x243f_6a88_85a3_08d3) * u128::from(b ^ 0x1319_8a2e_0370_7344);
    (product >> 64) as u64 ^ product as u64
}
