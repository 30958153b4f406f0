//! Proves a pattern unreachable from how often each name occurs, wherever it stands. That makes the rules a
//! Petri net, in which coverability is decided backwards (Abdulla, Čerāns, Jonsson and Tsay, 1996).

use pleach_automata::Budget;

use super::{
    rules::{Rules, without},
    terms::{Process, Terms},
};
use crate::Bounded;

/// Names in order, each as often as it counts.
type Multiset = Vec<Process>;

/// The least multisets from which the pattern's names can be covered, unless the start has one of them.
pub(super) fn excluded(
    rules: &Rules,
    start: &[Process],
    pattern: Process,
    terms: &Terms,
    budget: &mut Budget,
) -> Bounded<Option<Vec<Multiset>>> {
    let count = |process| sorted(terms.names(process));
    let rules = Vec::from_iter(rules.all.iter().map(|&(left, right)| [count(left), count(right)]));
    let start = Vec::from_iter(start.iter().map(|&it| count(it)));
    let is_covered = |basis: &[Multiset], it: &Multiset| basis.iter().any(|least| has(it, least));

    let mut basis = Vec::<Multiset>::new();
    let mut pending = std::collections::VecDeque::from([count(pattern)]);
    while let Some(least) = pending.pop_front() {
        budget.spend((1 + basis.len()) * (4 + least.len()))?;
        if start.iter().any(|it| has(it, &least)) {
            return Ok(None);
        }
        if !is_covered(&basis, &least) {
            budget.spend(16 * rules.len())?;
            basis.retain(|it| !has(it, &least));
            pending.extend(rules.iter().map(|rule| before(&least, rule)));
            basis.push(least);
        }
    }
    let is_closed =
        |least: &Multiset| rules.iter().all(|rule| is_covered(&basis, &before(least, rule)));
    let is_invariant = is_covered(&basis, &count(pattern))
        && !start.iter().any(|it| is_covered(&basis, it))
        && basis.iter().all(is_closed);
    assert!(is_invariant, "no step leads into what is excluded");
    Ok(Some(basis))
}

/// The least that a rule turns into at least this.
fn before(after: &Multiset, [left, right]: &[Multiset; 2]) -> Multiset {
    sorted([&without(after, right)[..], left].concat())
}

fn has(whole: &Multiset, part: &Multiset) -> bool {
    let mut rest = whole.iter();
    part.iter().all(|name| rest.any(|it| it == name))
}

fn sorted(mut names: Vec<Process>) -> Multiset {
    names.sort_unstable();
    names
}
