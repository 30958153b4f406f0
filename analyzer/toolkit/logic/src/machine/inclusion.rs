//! Which states accept whatever others do. In a subset construction, such a state makes the others
//! redundant (Abdulla, Chen, Holík, Mayr and Vojnar, "When simulation meets antichains", 2010).
//!
//! In a deterministic automaton this order is the greatest simulation. It is found by striking out pairs
//! until none fails, which takes at worst a round for each pair.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::{Machine, Shape};
use crate::diagram::Edge;
use crate::limits::{Bounded, Limits};

pub(super) struct Inclusions {
    /// For each state, the others that lead to acceptance in every context in which it does.
    above: Vec<FixedBitSet>,
    /// Empty between calls of [`Inclusions::keep_maximal`].
    present: FixedBitSet,
}

struct Refinement<'a> {
    machine: &'a Machine,
    above: Vec<FixedBitSet>,
    known: FxHashMap<(Edge, Edge), bool>,
}

impl Inclusions {
    pub(super) fn of(machine: &Machine, limits: &mut Limits) -> Bounded<Self> {
        let count = machine.state_count();
        limits.spend(count.saturating_mul(count))?;
        limits.allocate(count.saturating_mul(count) / 8)?;
        let all: FixedBitSet = (0..count).collect();
        let mut accepting = FixedBitSet::with_capacity(count);
        accepting.extend((0..count).filter(|&state| machine.is_accepting(state)));
        let candidates = |state| if machine.is_accepting(state) { &accepting } else { &all };
        let above = (0..count).map(candidates).cloned().collect();

        let mut refinement = Refinement { machine, above, known: FxHashMap::default() };
        while refinement.strike_out(limits)? {}

        // The machine is minimal, so this leaves a strict order.
        let mut above = refinement.above;
        for (state, others) in above.iter_mut().enumerate() {
            others.remove(state);
        }
        Ok(Self { above, present: FixedBitSet::with_capacity(count) })
    }

    /// Moves the states that no other one is above to the front, in their order, and counts them.
    pub(super) fn keep_maximal(&mut self, states: &mut [u32]) -> usize {
        for &state in states.iter() {
            self.present.insert(state as usize);
        }
        let mut kept = 0;
        for at in 0..states.len() {
            if self.above[states[at] as usize].is_disjoint(&self.present) {
                states[kept] = states[at];
                kept += 1;
            }
        }
        self.present.clear();
        kept
    }
}

impl Refinement<'_> {
    /// One round. Says whether a pair failed.
    fn strike_out(&mut self, limits: &mut Limits) -> Bounded<bool> {
        self.known.clear();
        limits.begin();
        let mut has_changed = false;
        // Failures spread backward, and later states tend to be the successors.
        for lower in (0..self.above.len()).rev() {
            let uppers: Vec<usize> = self.above[lower].ones().rev().collect();
            for upper in uppers {
                if !self.simulates(lower, upper, limits)? {
                    self.above[lower].remove(upper);
                    has_changed = true;
                }
            }
        }
        Ok(has_changed)
    }

    /// Whether each step from `lower` is matched by the same step from `upper`.
    fn simulates(&mut self, lower: usize, upper: usize, limits: &mut Limits) -> Bounded<bool> {
        let machine = self.machine;
        let [lower_row, lower_column] = machine.classes[lower];
        let [upper_row, upper_column] = machine.classes[upper];
        for column in (0..).take(machine.columns) {
            let cells = (machine.cell(lower_row, column), machine.cell(upper_row, column));
            if !self.is_below(cells, limits)? {
                return Ok(false);
            }
        }
        if machine.shape == Shape::Tree {
            for row in (0..).take(machine.rows()) {
                let cells = (machine.cell(row, lower_column), machine.cell(row, upper_column));
                if !self.is_below(cells, limits)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Whether each letter leads to a pair of states that has not been struck out.
    fn is_below(&mut self, (lower, upper): (Edge, Edge), limits: &mut Limits) -> Bounded<bool> {
        limits.spend(1)?;
        if lower == upper {
            return Ok(true);
        }
        if lower.is_leaf() && upper.is_leaf() {
            return Ok(self.above[lower.index()].contains(upper.index()));
        }
        if let Some(&is_below) = self.known.get(&(lower, upper)) {
            return Ok(is_below);
        }
        limits.allocate(Limits::ENTRY_BYTES)?;
        let diagrams = &self.machine.diagrams;
        let (_, [low, high]) = diagrams.split(lower, diagrams, upper);
        let is_below = self.is_below(low, limits)? && self.is_below(high, limits)?;
        self.known.insert((lower, upper), is_below);
        Ok(is_below)
    }
}
