//! The classes of letters that no edge of some automata tells apart.

use std::{collections::BTreeMap, rc::Rc};

use pleach_automata::deep;
use rustc_hash::FxHashMap;

use super::{
    buchi::{Buchi, Explicit, State, sorted},
    labels::{Label, Labels},
};
use crate::{
    FxIndexSet,
    limits::{Bounded, Limits},
};

pub(super) struct Classes {
    pub(super) labels: Vec<Label>,
    within: FxHashMap<Label, Vec<usize>>,
}

/// The labels that may still hold, each as its position and what is left of it.
type Open = Vec<(usize, Label)>;
/// Each class that can still come about, with the letters that lead to it.
type Parts = Rc<BTreeMap<usize, Label>>;

struct Splitter<'a> {
    labels: &'a mut Labels,
    limits: &'a mut Limits,
    /// For each class, the labels that have it.
    classes: FxIndexSet<Open>,
    known: FxHashMap<Open, Parts>,
}

impl Classes {
    /// They partition the universe.
    pub(super) fn new(
        automata: &[&Buchi],
        universe: Label,
        labels: &mut Labels,
        limits: &mut Limits,
    ) -> Bounded<Self> {
        limits.begin();
        let written = automata.iter().flat_map(|it| it.edges()).map(|(_, label, _)| label);
        let written = FxIndexSet::from_iter([universe].into_iter().chain(written));
        let mut splitter = Splitter {
            labels,
            limits,
            classes: FxIndexSet::default(),
            known: FxHashMap::default(),
        };
        let parts = splitter.split(written.iter().copied().enumerate().collect())?;
        let mut within = FxHashMap::<_, Vec<_>>::default();
        for (class, holders) in splitter.classes.iter().enumerate() {
            holders.iter().for_each(|&(it, _)| within.entry(written[it]).or_default().push(class));
        }
        Ok(Self { labels: parts.values().copied().collect(), within })
    }

    pub(super) fn explicit(&self, automaton: &Buchi, limits: &mut Limits) -> Bounded<Explicit> {
        let mut states = Vec::new();
        for state in &automaton.states {
            let mut edges = Vec::new();
            for (label, to) in &state.edges {
                let classes = self.within.get(label).map_or(&[][..], Vec::as_slice);
                limits.allocate(8 * size_of_val(classes))?;
                edges.extend(classes.iter().map(|&class| (class, *to)));
            }
            states.push(State { is_accepting: state.is_accepting, edges: sorted(edges) });
        }
        Ok(Buchi { initial: automaton.initial.clone(), states })
    }

    /// It has one edge for a pair of states.
    pub(super) fn symbolic(&self, automaton: &Explicit, labels: &mut Labels) -> Bounded<Buchi> {
        let mut states = Vec::new();
        for state in &automaton.states {
            let mut targets = BTreeMap::new();
            for &(class, to) in &state.edges {
                let label = targets.entry(to).or_insert(Label::NONE);
                *label = labels.or(self.labels[class], *label)?;
            }
            let edges = targets.into_iter().map(|(to, label)| (label, to)).collect();
            states.push(State { is_accepting: state.is_accepting, edges });
        }
        Ok(Buchi { initial: automaton.initial.clone(), states })
    }
}

impl Splitter<'_> {
    /// Goes down all the diagrams at once. The first label is the universe.
    fn split(&mut self, mut open: Open) -> Bounded<Parts> {
        open.retain(|it| it.1 != Label::NONE);
        if open.first().is_none_or(|it| it.0 != 0) {
            return Ok(Parts::default());
        }
        self.limits.spend(open.len())?;
        if let Some(known) = self.known.get(&open) {
            return Ok(Rc::clone(known));
        }
        self.limits.allocate(4 * Limits::ENTRY_BYTES + 2 * size_of_val(open.as_slice()))?;
        let tests = open.iter().filter(|it| it.1 != Label::ALL);
        let Some(track) = tests.map(|it| self.labels.top(it.1)).min() else {
            return Ok(Rc::new([(self.classes.insert_full(open).0, Label::ALL)].into()));
        };
        let mut branches = BTreeMap::new();
        for bit in 0..2 {
            let rest =
                open.iter().map(|&(it, label)| (it, self.labels.branches(label, track)[bit]));
            let rest = rest.collect();
            for (&class, &label) in deep(|| self.split(rest))?.iter() {
                branches.entry(class).or_insert([Label::NONE; 2])[bit] = label;
            }
        }
        let parts =
            branches.into_iter().map(|(class, it)| Ok((class, self.labels.join(track, it)?)));
        let parts = Rc::new(parts.collect::<Bounded<BTreeMap<_, _>>>()?);
        self.known.insert(open, Rc::clone(&parts));
        Ok(parts)
    }
}
