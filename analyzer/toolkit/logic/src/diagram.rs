//! Multi-terminal binary decision diagrams, which map a letter to a number.
//!
//! Each automaton has a vector of its own and frees it whole, so there are no reference counts, no
//! locks and no garbage collector. That is what makes products faster here than with oxidd.

use pleach_automata::id;
use rustc_hash::FxHashMap;

/// The place of a variable's bit in a letter. Lower tracks are tested first.
pub(crate) type Track = u32;

/// A diagram: a leaf with its number, or the index of a [`Test`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Edge(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Test {
    pub(crate) track: Track,
    pub(crate) low: Edge,
    pub(crate) high: Edge,
}

/// A test comes after those that it leads to.
#[derive(Clone, Debug, Default)]
pub(crate) struct Diagrams {
    pub(crate) tests: Vec<Test>,
}

/// Diagrams in which equal functions are equal edges.
#[derive(Default)]
pub(crate) struct Canonical {
    pub(crate) diagrams: Diagrams,
    known: FxHashMap<Test, Edge>,
}

impl Edge {
    const LEAF: u32 = 1 << 31;
    pub(crate) const ZERO: Self = Self(Self::LEAF);
    pub(crate) const ONE: Self = Self(Self::LEAF | 1);

    pub(crate) fn leaf(number: usize) -> Self {
        Self(id(number) | Self::LEAF)
    }

    pub(crate) fn is_leaf(self) -> bool {
        self.0 & Self::LEAF != 0
    }

    /// The leaf's number, or the test's index.
    pub(crate) fn index(self) -> usize {
        (self.0 & !Self::LEAF) as usize
    }

    /// What one of two tables holds for this edge.
    #[inline]
    pub(crate) fn pick<T: Copy>(self, for_leaves: &[T], for_tests: &[T]) -> T {
        (if self.is_leaf() { for_leaves } else { for_tests })[self.index()]
    }
}

impl Diagrams {
    /// A leaf counts as a test of a track after all others, with itself as both outcomes.
    #[inline]
    pub(crate) fn top(&self, edge: Edge) -> Test {
        if edge.is_leaf() {
            Test { track: Track::MAX, low: edge, high: edge }
        } else {
            self.tests[edge.index()]
        }
    }

    /// The first track that either diagram tests, and the pairs that follow a 0 and a 1 there.
    #[inline]
    pub(crate) fn split(&self, a: Edge, other: &Self, b: Edge) -> (Track, [(Edge, Edge); 2]) {
        let top_a = self.top(a);
        let top_b = other.top(b);
        let track = top_a.track.min(top_b.track);
        let outcomes = |top: Test, edge| {
            if top.track == track { (top.low, top.high) } else { (edge, edge) }
        };
        let a = outcomes(top_a, a);
        let b = outcomes(top_b, b);
        (track, [(a.0, b.0), (a.1, b.1)])
    }

    /// Adds a test without looking for an equal one.
    #[inline]
    pub(crate) fn push(&mut self, test: Test) -> Edge {
        if test.low == test.high {
            return test.low;
        }
        self.tests.push(test);
        Edge(id(self.tests.len() - 1))
    }

    /// The number for one letter.
    pub(crate) fn follow(&self, mut edge: Edge, bit: impl Fn(Track) -> bool) -> usize {
        while !edge.is_leaf() {
            let test = self.tests[edge.index()];
            edge = if bit(test.track) { test.high } else { test.low };
        }
        edge.index()
    }
}

impl Canonical {
    #[inline]
    pub(crate) fn add(&mut self, test: Test) -> Edge {
        if test.low == test.high {
            return test.low;
        }
        *self.known.entry(test).or_insert_with(|| self.diagrams.push(test))
    }
}
