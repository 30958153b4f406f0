//! The whole parity automaton, made small, and the Büchi automata of what it accepts and rejects.

use super::{
    acceptance::{self, Disjunct, Marked, marks},
    buchi::{Buchi, Explicit, State},
    safra::Safra,
    simulation::Simulation,
};
use crate::{
    FxIndexSet,
    limits::{Bounded, Limits},
};

/// Each state has one edge for each class, in order, with its priority as the mark.
pub(super) struct Parity(Marked<usize>);

impl Parity {
    pub(super) fn new(automaton: &Explicit, classes: usize, limits: &mut Limits) -> Bounded<Self> {
        let simulation = Simulation::new(automaton, &[], limits)?;
        let mut safra = Safra::new(automaton, &automaton.initial, Some(&simulation));
        let mut states = Vec::new();
        while states.len() < safra.trees.len() {
            let mut edges = Vec::new();
            for class in 0..classes {
                let (priority, to) = safra.step(states.len(), class, limits)?;
                limits.allocate(2 * Limits::ENTRY_BYTES)?;
                edges.push(((class, priority), to));
            }
            states.push(State { is_accepting: false, edges });
        }
        let mut parity = Self(Buchi { initial: vec![0], states });
        loop {
            let before = parity.0.state_count();
            parity.lower_priorities(limits)?;
            parity = parity.merge_equal_states(limits)?;
            if parity.0.state_count() == before {
                return Ok(parity);
            }
        }
    }

    pub(super) fn accepted(&self, limits: &mut Limits) -> Bounded<Explicit> {
        self.with_least_priority(1, limits)
    }

    pub(super) fn rejected(&self, limits: &mut Limits) -> Bounded<Explicit> {
        self.with_least_priority(0, limits)
    }

    fn with_least_priority(&self, parity: usize, limits: &mut Limits) -> Bounded<Explicit> {
        let count = self.0.edges().map(|(_, (_, priority), _)| priority + 1).max().unwrap_or(0);
        let disjuncts = (parity..count).step_by(2).map(|least| Disjunct {
            allowed: marks(count, |it| it >= least),
            needed: vec![marks(count, |it| it == least)],
        });
        acceptance::to_buchi(&self.0, &Vec::from_iter(disjuncts), limits)
    }

    /// Gives each edge the least priority that changes no cycle's verdict, after Carton and Maceiras
    /// ("Computing the Rabin index of a parity automaton", 1999).
    fn lower_priorities(&mut self, limits: &mut Limits) -> Bounded<()> {
        let mut open = self.0.clone();
        self.0.states.iter_mut().flat_map(|it| &mut it.edges).for_each(|edge| edge.0.1 = 0);
        while open.edge_count() > 0 {
            limits.spend(open.state_count() + open.edge_count())?;
            let component = open.components(|_, _, _| true);
            let mut least = vec![usize::MAX; component.len()];
            for (from, state) in open.states.iter_mut().enumerate() {
                state.edges.retain(|it| component[it.1] == component[from]);
                let own = &mut least[component[from]];
                *own = state.edges.iter().fold(*own, |least, it| least.min(it.0.1));
            }
            for (from, state) in open.states.iter_mut().enumerate() {
                let least = least[component[from]];
                for &((class, _), _) in &state.edges {
                    let ((_, priority), _) = &mut self.0.states[from].edges[class];
                    *priority += (*priority + least) % 2;
                }
                state.edges.retain(|it| it.0.1 > least);
            }
        }
        Ok(())
    }

    /// Moore's partition refinement.
    fn merge_equal_states(&self, limits: &mut Limits) -> Bounded<Self> {
        let mut blocks = vec![0; self.0.state_count()];
        let mut count = 1;
        loop {
            limits.spend(self.0.edge_count())?;
            let mut rows = FxIndexSet::default();
            let row = |it: &State<_>| {
                Vec::from_iter(it.edges.iter().map(|&(mark, to)| (mark, blocks[to])))
            };
            let finer = Vec::from_iter(self.0.states.iter().map(|it| rows.insert_full(row(it)).0));
            if rows.len() == count {
                let states = rows.into_iter().map(|edges| State { is_accepting: false, edges });
                return Ok(Self(Buchi { initial: vec![0], states: states.collect() }));
            }
            (blocks, count) = (finer, rows.len());
        }
    }
}
