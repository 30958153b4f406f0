//! Runs two automata side by side.

use pleach_automata::id;
use rustc_hash::FxHashMap;

use super::{
    Machine,
    explore::{Construction, Found, explore},
};
use crate::diagram::{Edge, Test};
use crate::limits::{Bounded, Limits};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Connective {
    And,
    Iff,
}

type Pair = (u32, u32);

struct Product<'a> {
    a: &'a Machine,
    b: &'a Machine,
    connective: Connective,
    /// The leaves that settle a conjunction by themselves.
    failures: (Option<Edge>, Option<Edge>),
    /// The one pair that stands for all those with such a leaf.
    failed: Pair,
    known: FxHashMap<(Edge, Edge), Edge>,
}

impl Machine {
    pub(crate) fn product(
        &self,
        connective: Connective,
        other: &Self,
        limits: &mut Limits,
    ) -> Bounded<Self> {
        limits.begin();
        let (a, b) = match connective {
            Connective::And => (self.sink(false), other.sink(false)),
            Connective::Iff => (None, None),
        };
        let product = Product {
            a: self,
            b: other,
            connective,
            failures: (a.map(Edge::leaf), b.map(Edge::leaf)),
            failed: (id(a.unwrap_or(0)), id(b.unwrap_or(0))),
            known: FxHashMap::default(),
        };
        explore(self.shape, (0, 0), product, limits)
    }
}

impl Construction for Product<'_> {
    type State = Pair;
    type Class = Pair;

    fn is_accepting(&self, (a, b): Pair) -> bool {
        let a = self.a.is_accepting[a as usize];
        let b = self.b.is_accepting[b as usize];
        match self.connective {
            Connective::And => a && b,
            Connective::Iff => a == b,
        }
    }

    fn classes(&mut self, (a, b): Pair, _: &mut Limits) -> Bounded<[Pair; 2]> {
        let a = self.a.classes[a as usize];
        let b = self.b.classes[b as usize];
        Ok([(a[0], b[0]), (a[1], b[1])])
    }

    fn cell(
        &mut self,
        [left, right]: [Pair; 2],
        found: &mut Found<Pair>,
        limits: &mut Limits,
    ) -> Bounded<Edge> {
        self.pair((self.a.cell(left.0, right.0), self.b.cell(left.1, right.1)), found, limits)
    }
}

impl Product<'_> {
    fn pair(
        &mut self,
        (a, b): (Edge, Edge),
        found: &mut Found<Pair>,
        limits: &mut Limits,
    ) -> Bounded<Edge> {
        if Some(a) == self.failures.0 || Some(b) == self.failures.1 {
            return Ok(found.leaf(self.failed));
        }
        if a.is_leaf() && b.is_leaf() {
            return Ok(found.leaf((id(a.index()), id(b.index()))));
        }
        if let Some(&edge) = self.known.get(&(a, b)) {
            return Ok(edge);
        }
        limits.allocate(Limits::ENTRY_BYTES + size_of::<Test>())?;
        let (track, [low, high]) = self.a.diagrams.split(a, &self.b.diagrams, b);
        let low = self.pair(low, found, limits)?;
        let high = self.pair(high, found, limits)?;
        // Equal tests are merged when the result is minimised.
        let edge = found.diagrams.push(Test { track, low, high });
        self.known.insert((a, b), edge);
        Ok(edge)
    }
}
