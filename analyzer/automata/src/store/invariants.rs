//! What holds of every shared state, checked in debug builds as it is added.
//!
//! States never change, so one check, linear in the state, is enough.

use super::Store;
use crate::{State, StateId};

impl Store {
    /// `cycle_end` is the state after the last of this one's cycle, if it lies on one.
    pub(super) fn check_state(&self, id: StateId, cycle_end: Option<StateId>) {
        let state = &self[id];
        assert_eq!(is_blank(state), id == Self::EMPTY, "only `EMPTY` has no member");
        assert!(state.rules.is_sorted_by_key(|rule| rule.symbol), "rules are sorted by root");
        if let Some(except) = &state.all_except {
            assert!(except.is_sorted(), "the exceptions of an open part are sorted");
        }
        for rule in &state.rules {
            assert!(!state.is_open_to(rule.symbol), "no rule repeats the open part");
        }

        let traits = self.traits[id.index()];
        assert_eq!(traits.cyclic, cycle_end.is_some(), "a state knows whether it is on a cycle");
        for child in state.children() {
            assert!(child < cycle_end.unwrap_or(id), "an argument is older, or on the same cycle");
            assert!(!is_blank(&self[child]), "an argument has a member");
            assert!(!traits.shallow || self.is_shallow(child), "no cycle is below a shallow state");
            assert!(
                !traits.single || self.is_single(child),
                "one term has one term as an argument"
            );
        }
    }
}

/// `EMPTY`, or what is left of a cycle that was stored on trial.
fn is_blank(state: &State) -> bool {
    state.rules.is_empty() && state.has_only_rules()
}
