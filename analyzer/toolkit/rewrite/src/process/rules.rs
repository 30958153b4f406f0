//! Rules, and the steps that they allow.

use pleach_automata::{Budget, deep};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::terms::{Node, Process, Terms};
use crate::{Bounded, FxIndexSet};

#[derive(Default)]
pub(super) struct Rules {
    pub(super) all: Vec<(Process, Process)>,
    by_left: FxHashMap<Process, SmallVec<[Process; 4]>>,
    /// The sequences that a left side starts with, and then goes on.
    pub(super) prefixes: FxIndexSet<Process>,
    /// The rules whose left side is several threads.
    meetings: Vec<(Vec<Process>, Process)>,
    pub(super) synchronises: bool,
}

impl Rules {
    pub(super) fn add(&mut self, left: Process, right: Process, terms: &mut Terms) {
        self.all.push((left, right));
        let parts = terms.sequence(left);
        self.synchronises |= parts.iter().any(|&it| matches!(terms.node(it), Node::Beside(..)));
        if matches!(terms.node(left), Node::Beside(..)) {
            self.meetings.push((terms.threads(left), right));
            return;
        }
        self.by_left.entry(left).or_default().push(right);
        self.prefixes.extend((1..parts.len()).map(|length| terms.in_sequence(&parts[..length])));
    }

    pub(super) fn right_sides(&self, left: Process) -> &[Process] {
        self.by_left.get(&left).map_or(&[], SmallVec::as_slice)
    }

    /// The names of a left side with `||` end one by one, and the last becomes the right side. That allows
    /// every run of these rules, and more.
    pub(super) fn without_synchronising(&self, terms: &mut Terms) -> Self {
        let mut rules = Self::default();
        for &(left, right) in &self.all {
            let names = terms.names(left);
            match names.split_last().filter(|_| names != terms.sequence(left)) {
                Some((&last, others)) => {
                    others.iter().for_each(|&name| rules.add(name, Process::ZERO, terms));
                    rules.add(last, right, terms);
                }
                None => rules.add(left, right, terms),
            }
        }
        rules
    }

    /// Any thread may take a step, but of a sequence only the start.
    pub(super) fn successors(
        &self,
        process: Process,
        terms: &mut Terms,
        budget: &mut Budget,
    ) -> Bounded<Vec<Process>> {
        if matches!(terms.node(process), Node::Beside(..)) {
            return self.steps_of_threads(&terms.threads(process), terms, budget);
        }
        let mut successors = Vec::new();
        let (first, after) = terms.pop(process);
        if matches!(terms.node(first), Node::Beside(..)) {
            let steps = deep(|| self.successors(first, terms, budget))?;
            successors.extend(steps.into_iter().map(|it| terms.then(it, after)));
        }
        let (mut prefix, mut rest) = (first, after);
        loop {
            budget.spend(4 + 4 * self.right_sides(prefix).len())?;
            successors
                .extend(self.right_sides(prefix).iter().map(|&right| terms.then(right, rest)));
            if rest == Process::ZERO || !self.prefixes.contains(&prefix) {
                return Ok(successors);
            }
            let (next, later) = terms.pop(rest);
            (prefix, rest) = (terms.then(prefix, next), later);
        }
    }

    fn steps_of_threads(
        &self,
        threads: &[Process],
        terms: &mut Terms,
        budget: &mut Budget,
    ) -> Bounded<Vec<Process>> {
        let mut steps = self.meetings.clone();
        for equal in threads.chunk_by(|a, b| a == b) {
            let own = deep(|| self.successors(equal[0], terms, budget))?;
            steps.extend(own.into_iter().map(|it| (vec![equal[0]], it)));
        }
        budget.spend(steps.len() * threads.len())?;
        let results = steps.into_iter().filter_map(|(taken, result)| {
            let mut others = without(threads, &taken);
            (others.len() + taken.len() == threads.len()).then(|| {
                others.push(result);
                terms.in_parallel(&others)
            })
        });
        Ok(results.collect())
    }
}

/// The difference of two multisets, which are in order.
pub(super) fn without(all: &[Process], taken: &[Process]) -> Vec<Process> {
    let mut taken = taken.iter().peekable();
    let is_kept = |item: &Process| {
        while taken.next_if(|it| *it < item).is_some() {}
        taken.next_if_eq(&item).is_none()
    };
    all.iter().copied().filter(is_kept).collect()
}
