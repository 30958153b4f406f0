//! The operations that make an automaton from others.

use rustc_hash::FxHashMap;

use super::{
    acceptance::{self, Disjunct, marks},
    buchi::{Buchi, Explicit, State},
    labels::Label,
    parity::Parity,
    reduce::reduce,
    space::Space,
};
use crate::{
    diagram::Track,
    limits::{Bounded, Limits},
};

/// For each edge, the steps that looking for a deterministic automaton is worth.
const DETERMINISING_STEPS: u64 = 2_000;

impl Space {
    pub fn reduce(&mut self, automaton: &Buchi) -> Bounded<Buchi> {
        self.over_classes(automaton, |it, _, limits| reduce(it, limits))
    }

    pub fn complement(&mut self, automaton: &Buchi) -> Bounded<Buchi> {
        self.over_classes(automaton, |it, classes, limits| {
            let parity = Parity::new(&reduce(it, limits)?, classes, limits)?;
            reduce(&parity.rejected(limits)?, limits)
        })
    }

    /// Like [`Space::reduce`], but takes a deterministic automaton if one about as small is near.
    /// Products of those stay small.
    pub(super) fn simplify(&mut self, automaton: &Buchi) -> Bounded<Buchi> {
        self.over_classes(automaton, |it, classes, limits| {
            let reduced = reduce(it, limits)?;
            let steps = DETERMINISING_STEPS * reduced.edge_count() as u64;
            let other = limits.attempt(steps, |limits| {
                reduce(&Parity::new(&reduced, classes, limits)?.accepted(limits)?, limits)
            })?;
            let is_better = |other: &Explicit| {
                let allowance =
                    if is_deterministic(other) && !is_deterministic(&reduced) { 2 } else { 1 };
                other.state_count() < allowance * reduced.state_count()
            };
            Ok(other.filter(is_better).unwrap_or(reduced))
        })
    }

    fn over_classes(
        &mut self,
        automaton: &Buchi,
        work: impl FnOnce(&Explicit, usize, &mut Limits) -> Bounded<Explicit>,
    ) -> Bounded<Buchi> {
        let classes = self.classes(&[automaton])?;
        let explicit = classes.explicit(automaton, &mut self.limits)?;
        let result = work(&explicit, classes.labels.len(), &mut self.limits)?;
        classes.symbolic(&result, &mut self.labels)
    }

    /// The union of deterministic automata is deterministic.
    pub fn union(&mut self, left: &Buchi, right: &Buchi) -> Bounded<Buchi> {
        let (Some(left), Some(right)) = (self.completed(left)?, self.completed(right)?) else {
            return Ok(left.clone().beside(right));
        };
        self.product(&left, &right, vec![marks(4, |it| it != 0)])
    }

    pub fn intersection(&mut self, left: &Buchi, right: &Buchi) -> Bounded<Buchi> {
        self.product(left, right, vec![marks(4, |it| it & 1 != 0), marks(4, |it| it & 2 != 0)])
    }

    /// The first bit of a mark says that the left automaton accepts, and the second that the right does.
    fn product(
        &mut self,
        left: &Buchi,
        right: &Buchi,
        needed: Vec<fixedbitset::FixedBitSet>,
    ) -> Bounded<Buchi> {
        let initial = left.initial.iter().flat_map(|&a| right.initial.iter().map(move |&b| (a, b)));
        let product = Buchi::explore(initial, &mut self.limits, |(a, b)| {
            let mut edges = Vec::new();
            for &(first, a) in &left.states[a].edges {
                for &(second, b) in &right.states[b].edges {
                    let label = self.labels.and(first, second)?;
                    let mark = usize::from(left.states[a].is_accepting)
                        | usize::from(right.states[b].is_accepting) << 1;
                    edges.extend((label != Label::NONE).then_some(((label, mark), (a, b))));
                }
            }
            Ok(State { is_accepting: false, edges })
        })?;
        let disjunct = Disjunct { allowed: marks(4, |_| true), needed };
        acceptance::to_buchi(&product, &[disjunct], &mut self.limits)
    }

    /// If it is deterministic, the automaton with a sink for the letters that it lacks.
    fn completed(&mut self, automaton: &Buchi) -> Bounded<Option<Buchi>> {
        if automaton.initial.len() != 1 {
            return Ok(None);
        }
        let mut complete = automaton.clone();
        let sink = complete.states.len();
        complete.states.push(State::default());
        for state in &mut complete.states {
            let mut missing = self.universe;
            for &(label, _) in &state.edges {
                if self.labels.and(label, missing)? != label {
                    return Ok(None);
                }
                let others = self.labels.not(label)?;
                missing = self.labels.and(missing, others)?;
            }
            state.edges.extend((missing != Label::NONE).then_some((missing, sink)));
        }
        Ok(Some(complete))
    }

    /// The propositions. There are none if the letters have names.
    pub fn propositions(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(String::as_str).filter(|_| self.code_width.is_none())
    }

    /// The words that are accepted for some choice of these propositions. They leave the space, so no other
    /// automaton of it may be used afterwards.
    pub fn project(&mut self, automaton: &Buchi, dropped: &[String]) -> Bounded<Buchi> {
        let names = std::mem::take(&mut self.names);
        let tracks = names.iter().map(|it| (!dropped.contains(it)).then(|| self.proposition(it)));
        let tracks = Vec::from_iter(tracks);
        self.rename(automaton, &tracks)
    }

    /// Moves each track to the one that is given for it, or projects it away.
    pub(super) fn rename(&mut self, automaton: &Buchi, tracks: &[Option<Track>]) -> Bounded<Buchi> {
        let mut renamed = automaton.clone();
        let mut known = FxHashMap::default();
        for state in &mut renamed.states {
            for (label, _) in &mut state.edges {
                *label = self.labels.rename(*label, tracks, &mut known)?;
            }
            state.edges.retain(|it| it.0 != Label::NONE);
        }
        Ok(renamed)
    }
}

fn is_deterministic(automaton: &Explicit) -> bool {
    automaton.initial.len() <= 1
        && automaton.states.iter().all(|state| state.edges.is_sorted_by(|a, b| a.0 < b.0))
}
