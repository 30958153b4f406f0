//! Tries every run, shortest first.

use pleach_automata::Budget;

use super::{
    Invariant, Verdict,
    fragments::Fragments,
    rules::Rules,
    terms::{Process, Terms},
};
use crate::{Bounded, FxIndexMap};

/// So many processes and parts of them take about a gigabyte.
const MOST_TERMS: usize = 5_000_000;

pub(super) fn breadth_first(
    rules: &Rules,
    start: &[Process],
    fragments: &mut Fragments,
    terms: &mut Terms,
    budget: &mut Budget,
) -> Bounded<Verdict> {
    let mut came_from = FxIndexMap::from_iter(start.iter().map(|&it| (it, None)));
    let mut next = 0;
    while let Some((&process, _)) = came_from.get_index(next) {
        next += 1;
        if fragments.is_match(process, terms, budget)? {
            let mut run = Vec::from_iter(std::iter::successors(Some(process), |it| came_from[it]));
            run.reverse();
            return Ok(Verdict::Reachable(Some(run)));
        }
        if terms.count() > MOST_TERMS {
            return Ok(Verdict::Unknown);
        }
        for successor in rules.successors(process, terms, budget)? {
            came_from.entry(successor).or_insert(Some(process));
        }
    }
    for &process in came_from.keys() {
        let is_closed =
            rules.successors(process, terms, budget)?.iter().all(|it| came_from.contains_key(it));
        assert!(is_closed, "no step leaves the processes that were found");
    }
    Ok(Verdict::Unreachable(Invariant::Finite(came_from.into_keys().collect())))
}
