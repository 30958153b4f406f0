//! Which states hold a term.

use crate::{State, StateId, graph::Graph};

/// Marks the inhabited states, in linear time: Dowling and Gallier's Horn satisfiability.
///
/// `position` places an argument among `states`; one that it does not place counts as inhabited.
pub(crate) fn inhabited(
    states: &[&State],
    position: impl Fn(StateId) -> Option<usize>,
) -> Vec<bool> {
    let mut ready = Vec::new();
    // For each rule that waits: its state, and how many of its arguments are not yet inhabited.
    let mut waiting: Vec<(usize, usize)> = Vec::new();
    let mut uses = Vec::new();
    for (index, state) in states.iter().enumerate() {
        if !state.ints.is_empty() || state.all_except.is_some() {
            ready.push(index);
            continue;
        }
        for rule in &state.rules {
            let before = uses.len();
            uses.extend(rule.args.iter().filter_map(|&arg| Some((position(arg)?, waiting.len()))));
            match uses.len() - before {
                0 => ready.push(index),
                missing => waiting.push((index, missing)),
            }
        }
    }
    let uses = Graph::from_edges(states.len(), &uses);
    let mut inhabited = vec![false; states.len()];
    while let Some(index) = ready.pop() {
        if std::mem::replace(&mut inhabited[index], true) {
            continue;
        }
        for rule in uses.successors(index) {
            let (owner, missing) = &mut waiting[rule];
            *missing -= 1;
            if *missing == 0 {
                ready.push(*owner);
            }
        }
    }
    inhabited
}
