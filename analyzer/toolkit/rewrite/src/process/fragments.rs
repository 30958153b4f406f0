//! Matches a pattern however a process is spelled.
//!
//! A fragment is what one operand of a `.` or a `||` must match, given what the whole must. A pattern has
//! finitely many, so they are the states of an automaton.

use std::rc::Rc;

use pleach_automata::{Budget, deep};
use rustc_hash::{FxHashMap, FxHashSet};

use super::terms::{Node, Process, Terms};
use crate::{Bounded, FxIndexSet};

/// For each fragment as the left operand, the right operands and what the two then match.
pub(super) type Joins = Vec<Vec<(usize, usize)>>;

pub(super) struct Fragments {
    /// The first is the pattern.
    pub(super) all: FxIndexSet<Process>,
    pub(super) in_sequence: Joins,
    pub(super) in_parallel: Joins,
    /// The fragments that each process matches, in order. Most processes share a few such lists.
    matched: Vec<Option<Rc<[usize]>>>,
    lists: FxHashSet<Rc<[usize]>>,
    /// The fragments that can shrink to `0`, to `_` or to a name.
    leaves: FxHashMap<Process, Vec<usize>>,
}

impl Fragments {
    pub(super) fn new(pattern: Process, terms: &mut Terms, budget: &mut Budget) -> Bounded<Self> {
        let mut all = FxIndexSet::from_iter([pattern, Process::ZERO]);
        let mut joins = [FxIndexSet::default(), FxIndexSet::default()];
        let mut leaves = FxHashMap::<_, Vec<_>>::default();
        let mut whole = 0;
        while let Some(&fragment) = all.get_index(whole) {
            for variant in variants(fragment, terms, budget)? {
                leaves.entry(variant).or_default().push(whole);
                let splits = [cuts(variant, terms, budget)?, partitions(variant, terms, budget)?];
                for (joins, splits) in joins.iter_mut().zip(splits) {
                    joins.extend(
                        splits.into_iter().map(|it| (it.map(|it| all.insert_full(it).0), whole)),
                    );
                }
            }
            whole += 1;
        }
        let [in_sequence, in_parallel] = joins.map(|joins| {
            let mut by_left = vec![Vec::new(); all.len()];
            joins.into_iter().for_each(|([left, right], whole)| by_left[left].push((right, whole)));
            by_left
        });
        Ok(Self {
            all,
            in_sequence,
            in_parallel,
            matched: Vec::new(),
            lists: FxHashSet::default(),
            leaves,
        })
    }

    pub(super) fn is_match(
        &mut self,
        process: Process,
        terms: &Terms,
        budget: &mut Budget,
    ) -> Bounded<bool> {
        Ok(self.matched(process, terms, budget)?.first() == Some(&0))
    }

    pub(super) fn matched(
        &mut self,
        process: Process,
        terms: &Terms,
        budget: &mut Budget,
    ) -> Bounded<Rc<[usize]>> {
        self.matched.resize(terms.count(), None);
        if let Some(known) = &self.matched[process.index()] {
            return Ok(Rc::clone(known));
        }
        let mut matched: Vec<usize> = match terms.node(process) {
            node @ (Node::Then(first, rest) | Node::Beside(first, rest)) => {
                let first = deep(|| self.matched(first, terms, budget))?;
                let rest = deep(|| self.matched(rest, terms, budget))?;
                let joins = if matches!(node, Node::Then(..)) {
                    &self.in_sequence
                } else {
                    &self.in_parallel
                };
                budget.spend(first.iter().map(|&it| 1 + joins[it].len()).sum())?;
                let candidates = first.iter().flat_map(|&it| &joins[it]);
                candidates.filter(|it| rest.binary_search(&it.0).is_ok()).map(|it| it.1).collect()
            }
            _ => [process, Process::ANY]
                .iter()
                .filter_map(|it| self.leaves.get(it))
                .flatten()
                .copied()
                .collect(),
        };
        matched.sort_unstable();
        matched.dedup();
        let list = self.lists.get(&matched[..]).cloned().unwrap_or_else(|| matched.into());
        self.lists.insert(Rc::clone(&list));
        self.matched[process.index()] = Some(Rc::clone(&list));
        Ok(list)
    }
}

/// The pattern with any of its `_` left out. That can turn `(a . b || _) . c` into `a . b . c`.
fn variants(
    pattern: Process,
    terms: &mut Terms,
    budget: &mut Budget,
) -> Bounded<FxIndexSet<Process>> {
    let node = terms.node(pattern);
    let (Node::Then(first, rest) | Node::Beside(first, rest)) = node else {
        return Ok([pattern]
            .into_iter()
            .chain((node == Node::Any).then_some(Process::ZERO))
            .collect());
    };
    let firsts = deep(|| variants(first, terms, budget))?;
    let mut joined = FxIndexSet::default();
    for rest in deep(|| variants(rest, terms, budget))? {
        budget.spend(8 * firsts.len())?;
        joined.extend(firsts.iter().map(|&first| match node {
            Node::Then(..) => terms.then(first, rest),
            _ => terms.in_parallel(&[first, rest]),
        }));
    }
    Ok(joined)
}

/// A cut may go through a `_`, which both sides then have.
fn cuts(pattern: Process, terms: &mut Terms, budget: &mut Budget) -> Bounded<Vec<[Process; 2]>> {
    let parts = terms.sequence(pattern);
    let mut cuts = Vec::new();
    for at in 0..=parts.len() {
        budget.spend(4 * parts.len())?;
        let right = terms.in_sequence(&parts[at..]);
        cuts.push([terms.in_sequence(&parts[..at]), right]);
        if parts.get(at) == Some(&Process::ANY) {
            cuts.push([terms.in_sequence(&parts[..=at]), right]);
        }
    }
    Ok(cuts)
}

fn partitions(
    pattern: Process,
    terms: &mut Terms,
    budget: &mut Budget,
) -> Bounded<Vec<[Process; 2]>> {
    let mut partitions = FxIndexSet::from_iter([[Process::ZERO; 2]]);
    for thread in terms.threads(pattern) {
        budget.spend(32 * partitions.len())?;
        for [left, right] in std::mem::take(&mut partitions) {
            let [longer_left, longer_right] =
                [left, right].map(|it| terms.in_parallel(&[it, thread]));
            if thread == Process::ANY {
                partitions.insert([longer_left, longer_right]);
            } else {
                partitions.extend([[longer_left, right], [left, longer_right]]);
            }
        }
    }
    Ok(partitions.into_iter().collect())
}
