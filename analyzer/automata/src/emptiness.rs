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
    // For each rule that waits: its state, and how many of its arguments are not yet inhabited.
    let mut waiting: Vec<(usize, usize)> = Vec::new();
    let mut uses = Vec::new();
    for (index, state) in states.iter().enumerate() {
        if !state.ints.is_empty() || state.all_except.is_some() {
            ready.push_back(index);
            continue;
        }
        for rule in &state.rules {
            let before = uses.len();
            uses.extend(rule.args.iter().filter_map(|&arg| Some((position(arg)?, waiting.len()))));
            match uses.len() - before {
                0 => ready.push_back(index),
                missing => waiting.push((index, missing)),
            }
        }
    }
    let uses = Graph::from_edges(states.len(), &uses);
    let (mut ranks, mut next) = (vec![None; states.len()], 0);
    while let Some(index) = ready.pop_front() {
        if ranks[index].is_some() {
            continue;
        }
        (ranks[index], next) = (Some(next), next + 1);
        for rule in uses.successors(index) {
            let (owner, missing) = &mut waiting[rule];
            *missing -= 1;
            if *missing == 0 {
                ready.push_back(*owner);
            }
        }
    }
    ranks
}
