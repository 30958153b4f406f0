//! The letters that some automata share, and the questions about those automata.

use super::{
    buchi::{Buchi, State},
    classes::Classes,
    inclusion::Method,
    labels::{Label, Labels},
    lasso::Lasso,
};
use crate::{
    FxIndexSet,
    diagram::Track,
    limits::{Bounded, Limits},
};

/// An automaton has a meaning only within the space that made it.
pub struct Space {
    /// The propositions, one for each track. Or else the letters, whose numbers the tracks spell in binary.
    pub(super) names: FxIndexSet<String>,
    /// How many tracks spell a letter's number, if they do.
    pub(super) code_width: Option<Track>,
    pub(super) universe: Label,
    pub(super) labels: Labels,
    pub(super) limits: Limits,
}

impl Space {
    pub fn new(limits: &Limits) -> Self {
        Self {
            names: FxIndexSet::default(),
            code_width: None,
            universe: Label::ALL,
            labels: Labels::new(limits.for_thread(limits.budget(), 1)),
            limits: limits.for_thread(limits.budget(), 3),
        }
    }

    pub(super) fn proposition(&mut self, name: &str) -> Track {
        pleach_automata::id(self.names.insert_full(name.into()).0)
    }

    pub(super) fn classes(&mut self, automata: &[&Buchi]) -> Bounded<Classes> {
        Classes::new(automata, self.universe, &mut self.labels, &mut self.limits)
    }

    pub fn universal(&self) -> Buchi {
        let state = State { is_accepting: true, edges: vec![(self.universe, 0)] };
        let is_empty = self.universe == Label::NONE;
        if is_empty { Buchi::default() } else { Buchi { initial: vec![0], states: vec![state] } }
    }

    pub fn accepts(&mut self, automaton: &Buchi, word: &Lasso) -> Bounded<bool> {
        let initial = automaton.initial.iter().map(|&state| (state, 0));
        let runs = Buchi::explore(initial, &mut self.limits, |(state, place)| {
            let State { is_accepting, ref edges } = automaton.states[state];
            let (letter, next) = word.step(place);
            let taken = edges.iter().filter(|it| self.labels.contains(it.0, letter));
            Ok(State { is_accepting, edges: taken.map(|it| ((), (it.1, next))).collect() })
        })?;
        Ok(runs.lasso().is_some())
    }

    /// A short word that it accepts.
    pub fn example(&mut self, automaton: &Buchi) -> Bounded<Option<Lasso>> {
        let Some(lasso) = automaton.lasso() else { return Ok(None) };
        let word = lasso.map(|&label| self.labels.least(label));
        assert!(self.accepts(automaton, &word)?, "an example is accepted");
        Ok(Some(word))
    }

    /// A short word that only the left one accepts.
    pub fn not_included(&mut self, left: &Buchi, right: &Buchi) -> Bounded<Option<Lasso>> {
        self.not_included_by(Method::Fastest, left, right)
    }

    pub fn not_included_by(
        &mut self,
        method: Method,
        left: &Buchi,
        right: &Buchi,
    ) -> Bounded<Option<Lasso>> {
        let classes = self.classes(&[left, right])?;
        let limits = &mut self.limits;
        let smaller = classes.explicit(left, limits)?.trimmed(limits)?;
        let larger = classes.explicit(right, limits)?.trimmed(limits)?;
        let Some(lasso) = method.counterexample(&smaller, &larger, limits)? else {
            return Ok(None);
        };
        let word = lasso.map(|&class| self.labels.least(classes.labels[class]));
        let is_right = self.accepts(left, &word)? && !self.accepts(right, &word)?;
        assert!(is_right, "a counterexample is in one language and not in the other");
        Ok(Some(word))
    }
}
