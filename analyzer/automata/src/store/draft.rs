//! States that are not in the store yet, and may mention each other.
//!
//! The public interface writes both a draft and a stored state as a [`State`], and tags the ids of
//! drafts. Here they are two types, so that a draft's id cannot reach the store's tables: the only
//! ways from a [`Draft`] to a [`State`] say what becomes of those ids.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::Store;
use crate::{
    Rule, State, StateId,
    emptiness::inhabited,
    ids::{Id, IdVec, typed_id},
};

/// Colours see this many rules deep. Few cycles have states that differ only further down.
const COLOUR_DEPTH: usize = 7;
/// A lone recursive state with so few rules, such as a list, is often reduced as it comes.
const MOST_RULES_OF_SIMPLE_LOOP: usize = 4;

typed_id! {
    /// A position among drafts that are added together.
    pub(super) DraftId
}

impl DraftId {
    pub(super) fn of(arg: StateId) -> Option<Self> {
        arg.as_draft().map(Self::new)
    }

    /// How a rule mentions this draft.
    pub(super) fn as_arg(self) -> StateId {
        StateId::draft(self.index())
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Draft(State);

impl Draft {
    pub(super) fn new(state: State) -> Self {
        Self(state)
    }

    /// The drafts that its rules mention.
    pub(super) fn dependencies(&self) -> impl Iterator<Item = DraftId> {
        self.0.children().filter_map(DraftId::of)
    }

    /// Replaces each mention of a draft, by a stored state or by another draft.
    pub(super) fn redirect(&mut self, replacement: impl Fn(DraftId) -> StateId) {
        self.0.rename(|arg| DraftId::of(arg).map_or(arg, &replacement));
    }

    /// The state of a draft that has no dependencies left.
    pub(super) fn finished(self) -> State {
        debug_assert!(self.dependencies().next().is_none());
        self.0
    }

    /// The state as it reads once its cycle is stored from `first` on.
    pub(super) fn placed(mut self, first: StateId) -> State {
        self.redirect(|draft| StateId::new(first.index() + draft.index()));
        self.sort();
        self.0
    }

    pub(super) fn sort(&mut self) {
        self.0.sort();
    }

    pub(super) fn is_simple(&self) -> bool {
        self.0.all_except.is_none() && self.0.rules.len() <= MOST_RULES_OF_SIMPLE_LOOP
    }
}

/// For each draft, `Some` if it holds a term. Stored states count as inhabited.
pub(super) fn inhabited_drafts(drafts: &[Draft]) -> Vec<Option<usize>> {
    let states: Vec<&State> = drafts.iter().map(|Draft(state)| state).collect();
    inhabited(&states, StateId::as_draft)
}

/// Drops the rules that build no term or that the open part covers. Says whether there were any.
pub(super) fn trim(cycle: &mut [Draft]) -> bool {
    let before = rule_count(cycle);
    for Draft(state) in cycle.iter_mut() {
        let mut rules = std::mem::take(&mut state.rules);
        rules.retain(|rule| !rule.args.contains(&Store::EMPTY) && !state.is_open_to(rule.symbol));
        state.rules = rules;
    }
    let ranks = inhabited_drafts(cycle);
    let is_inhabited = |arg: &StateId| arg.as_draft().is_none_or(|draft| ranks[draft].is_some());
    for Draft(state) in cycle.iter_mut() {
        state.rules.retain(|rule| rule.args.iter().all(is_inhabited));
    }
    rule_count(cycle) < before
}

fn rule_count(drafts: &[Draft]) -> usize {
    drafts.iter().map(|Draft(state)| state.rules.len()).sum()
}

/// Orders a cycle by colour refinement: by a hash of each state's neighbourhood. A tie costs
/// sharing, not correctness.
pub(super) fn canonical_order(cycle: &[Draft]) -> Vec<DraftId> {
    let mut colours = IdVec::filled(0, cycle.len());
    for _ in 0..COLOUR_DEPTH.min(cycle.len() - 1) {
        colours = cycle.iter().map(|Draft(state)| state_colour(state, &colours)).collect();
    }
    let mut order: Vec<DraftId> = colours.ids().collect();
    order.sort_by_key(|&draft| colours[draft]);
    order
}

fn state_colour(state: &State, colours: &IdVec<DraftId, u64>) -> u64 {
    // A sum does not depend on the order of the rules.
    let rules =
        state.rules.iter().map(|rule| rule_colour(rule, colours)).fold(0, u64::wrapping_add);
    FxBuildHasher.hash_one((&state.ints, &state.all_except, rules))
}

fn rule_colour(rule: &Rule, colours: &IdVec<DraftId, u64>) -> u64 {
    let mut hash = FxBuildHasher.hash_one(rule.symbol);
    for &arg in &rule.args {
        let colour = match DraftId::of(arg) {
            Some(draft) => colours[draft],
            None => arg.index() as u64,
        };
        hash = FxBuildHasher.hash_one((hash, colour));
    }
    hash
}
