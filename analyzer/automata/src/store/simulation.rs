//! Downward simulation: a polynomial test that implies inclusion.
//!
//! `b` simulates `a` if each rule of `a` has a rule of `b` whose arguments simulate its own. The
//! greatest such relation is explored on demand, assuming a pair holds while it is being checked.

use rustc_hash::FxHashMap;

use super::{Store, overlap::Overlaps};
use crate::{Rule, State, StateId};

/// Up to so many rules and intervals, comparing the roots is cheaper than a look in the memo.
const MOST_COMPARED_FIRST: usize = 16;

#[derive(Clone, Debug, Default)]
pub(super) struct Memo {
    known: FxHashMap<(StateId, StateId), bool>,
    /// The pairs held true since the outermost question. A refuted assumption takes back all that
    /// came after it; a refutation itself never rests on an assumption.
    assumed: Vec<(StateId, StateId)>,
}

impl Memo {
    fn simulated(&mut self, store: &Store, a: StateId, b: StateId) -> bool {
        if a == b || b == Store::ANY || a == Store::EMPTY {
            return true;
        }
        if store.is_single(b) {
            return false;
        }
        let small = &store[a];
        let large = &store[b];
        let is_memo_first = small.rules.len() + small.ints.intervals().len() > MOST_COMPARED_FIRST;
        if !is_memo_first {
            if !roots_included(small, large) {
                return false;
            }
            if small.rules.iter().all(|rule| rule.args.is_empty()) {
                return true;
            }
        }
        if let Some(&known) = self.known.get(&(a, b)) {
            return known;
        }
        let mark = self.assumed.len();
        self.known.insert((a, b), true);
        self.assumed.push((a, b));
        let holds = (!is_memo_first || roots_included(small, large))
            && crate::deep(|| {
                small.groups().all(|group| self.group_simulated(store, group, large))
            });
        if !holds {
            for pair in self.assumed.drain(mark..).skip(1) {
                self.known.remove(&pair);
            }
            self.known.insert((a, b), false);
        }
        holds
    }

    fn group_simulated(&mut self, store: &Store, group: &[Rule], large: &State) -> bool {
        if large.is_open_to(group[0].symbol) {
            return true;
        }
        let others = large.rules_for(group[0].symbol);
        let overlaps = Overlaps::for_questions(store, others, group.len());
        for rule in group {
            if others.binary_search(rule).is_ok() {
                continue;
            }
            let mut candidates = overlaps.candidates(store, rule).positions();
            if !candidates.any(|other| self.rule_simulated(store, rule, &others[other])) {
                return false;
            }
        }
        true
    }

    fn rule_simulated(&mut self, store: &Store, small: &Rule, large: &Rule) -> bool {
        small.args.iter().zip(&large.args).all(|(&a, &b)| self.simulated(store, a, b))
    }
}

fn roots_included(small: &State, large: &State) -> bool {
    let open_part_fits = match (&small.all_except, &large.all_except) {
        (None, _) => true,
        (Some(_), None) => false,
        (Some(_), Some(except)) => except.iter().all(|&symbol| !small.is_open_to(symbol)),
    };
    open_part_fits
        && small.ints.is_subset(&large.ints)
        && small.rules.iter().all(|rule| {
            large.is_open_to(rule.symbol)
                || large.rules.binary_search_by_key(&rule.symbol, |other| other.symbol).is_ok()
        })
}

impl Store {
    pub(super) fn simulated(&mut self, a: StateId, b: StateId) -> bool {
        self.asking(|memo, store| memo.simulated(store, a, b))
    }

    pub(super) fn rule_simulated(&mut self, small: &Rule, large: &Rule) -> bool {
        self.asking(|memo, store| memo.rule_simulated(store, small, large))
    }

    fn asking(&mut self, question: impl FnOnce(&mut Memo, &Self) -> bool) -> bool {
        let mut memo = std::mem::take(&mut self.simulations);
        let answer = question(&mut memo, self);
        memo.assumed.clear();
        self.simulations = memo;
        answer
    }
}
