//! Which states hold a term.

use std::collections::VecDeque;

use crate::{State, StateId, graph::Graph};

/// Ranks the inhabited states, in linear time: Dowling and Gallier's Horn satisfiability. Each has
/// a leaf, or a rule whose arguments all rank lower.
///
/// `position` places an argument among `states`; one that it does not place counts as inhabited.
pub(crate) fn inhabited(
    states: &[&State],
    position: impl Fn(StateId) -> Option<usize>,
) -> Vec<Option<usize>> {
    let mut ready = VecDeque::new();
    let mut waiting: Vec<WaitingRule> = Vec::new();
    let mut uses = Vec::new();
    for (owner, state) in states.iter().enumerate() {
        if !state.has_only_rules() {
            ready.push_back(owner);
            continue;
        }
        for rule in &state.rules {
            let mut missing = 0;
            for arg in rule.args.iter().filter_map(|&arg| position(arg)) {
                uses.push((arg, waiting.len()));
                missing += 1;
            }
            if missing == 0 {
                ready.push_back(owner);
            } else {
                waiting.push(WaitingRule { owner, missing });
            }
        }
    }
    let uses = Graph::from_edges(states.len(), &uses);
    let mut ranks = vec![None; states.len()];
    let mut next_rank = 0;
    while let Some(index) = ready.pop_front() {
        if ranks[index].is_some() {
            continue;
        }
        ranks[index] = Some(next_rank);
        next_rank += 1;
        for rule in uses.successors(index) {
            let rule = &mut waiting[rule];
            rule.missing -= 1;
            if rule.missing == 0 {
                ready.push_back(rule.owner);
            }
        }
    }
    ranks
}

struct WaitingRule {
    /// The position of its state.
    owner: usize,
    /// How many of its arguments are not yet known to be inhabited.
    missing: usize,
}
