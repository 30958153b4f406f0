//! Finds a least accepted input, by Knuth's generalisation of Dijkstra's algorithm (1977).

use std::{cmp::Reverse, collections::BinaryHeap};

use super::{Machine, Shape};
use crate::diagram::{Edge, Track};
use crate::limits::{Bounded, Limits};

/// A node of an input. The first is the root of a tree, or the last letter of a word.
#[derive(Default)]
pub(crate) struct Letter {
    /// The tracks with a 1.
    pub(crate) ones: Vec<Track>,
    /// The tracks that must have a 0. The rest may have either.
    pub(crate) zeros: Vec<Track>,
    /// The letter before it in a word is its left child.
    pub(crate) children: [Option<usize>; 2],
}

/// Letters, then the weight of their ones.
type Cost = (u64, u64);

/// The last move on the cheapest way to a test or a state.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Via {
    Start,
    /// Into the diagram for two states.
    Children(usize, usize),
    Low(Edge),
    High(Edge),
}

struct Ways {
    states: Vec<Option<Via>>,
    tests: Vec<Option<Via>>,
}

impl Machine {
    /// An accepted input with the fewest letters, and among those with the least weight of ones.
    pub(crate) fn least(
        &self,
        weight: impl Fn(Track) -> u64,
        limits: &mut Limits,
    ) -> Bounded<Option<Vec<Letter>>> {
        limits.begin();
        limits.allocate(size_of::<Via>() * (self.state_count() + self.diagrams.tests.len()))?;
        let mut ways = Ways {
            states: vec![None; self.state_count()],
            tests: vec![None; self.diagrams.tests.len()],
        };
        // The cheapest state of each row and column.
        let mut cheapest = [vec![None; self.rows()], vec![None; self.columns]];
        let mut pending = BinaryHeap::from([Reverse(((0, 0), Edge::leaf(0), Via::Start))]);
        while let Some(Reverse((cost, edge, via))) = pending.pop() {
            limits.spend(1)?;
            let way = if edge.is_leaf() { &mut ways.states } else { &mut ways.tests };
            if way[edge.index()].is_some() {
                continue;
            }
            way[edge.index()] = Some(via);
            if !edge.is_leaf() {
                limits.allocate(2 * Limits::ENTRY_BYTES)?;
                let test = self.diagrams.top(edge);
                pending.push(Reverse((cost, test.low, Via::Low(edge))));
                let cost = sum([cost, (0, weight(test.track))]);
                pending.push(Reverse((cost, test.high, Via::High(edge))));
                continue;
            }
            let state = edge.index();
            if self.is_accepting[state] {
                return self.unfold(state, &ways, limits).map(Some);
            }
            for side in 0..2 {
                if cheapest[side][self.classes[state][side] as usize].is_some() {
                    continue;
                }
                cheapest[side][self.classes[state][side] as usize] = Some((state, cost));
                for &(other, other_cost) in cheapest[1 - side].iter().flatten() {
                    limits.allocate(Limits::ENTRY_BYTES)?;
                    let (left, right) = if side == 0 { (state, other) } else { (other, state) };
                    let cell = self.cell(self.classes[left][0], self.classes[right][1]);
                    let cost = sum([cost, other_cost, (1, 0)]);
                    pending.push(Reverse((cost, cell, Via::Children(left, right))));
                }
            }
        }
        Ok(None)
    }

    /// A tree can be exponentially larger than the automaton.
    fn unfold(&self, state: usize, ways: &Ways, limits: &mut Limits) -> Bounded<Vec<Letter>> {
        let mut states = Vec::new();
        if state != 0 {
            states.push(state);
        }
        let mut letters = Vec::new();
        while let Some(&state) = states.get(letters.len()) {
            limits.allocate(8 * size_of::<Letter>())?;
            let mut letter = Letter::default();
            let mut edge = Edge::leaf(state);
            while let Some(via @ (Via::Low(test) | Via::High(test))) =
                edge.pick(&ways.states, &ways.tests)
            {
                limits.allocate(2 * size_of::<Track>())?;
                let track = self.diagrams.top(test).track;
                if via == Via::High(test) {
                    letter.ones.push(track);
                } else {
                    letter.zeros.push(track);
                }
                edge = test;
            }
            if let Some(Via::Children(left, right)) = edge.pick(&ways.states, &ways.tests) {
                debug_assert!(self.shape == Shape::Tree || right == 0);
                letter.children = [left, right].map(|child| {
                    if child != 0 {
                        states.push(child);
                    }
                    (child != 0).then(|| states.len() - 1)
                });
            }
            letters.push(letter);
        }
        Ok(letters)
    }
}

fn sum<const N: usize>(costs: [Cost; N]) -> Cost {
    costs.into_iter().fold((0, 0), |a, b| (a.0.saturating_add(b.0), a.1.saturating_add(b.1)))
}
