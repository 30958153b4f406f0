//! Shrinks one state's rules without changing its set.

use std::{hash::BuildHasher, ops::Range};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Store, overlap::Overlaps};
use crate::{Rule, State, StateId};

/// How many levels down a merge may cause further merges. Without a limit this would be a subset
/// construction, which is quadratic even on the suffixes of one list.
pub(super) const MERGE_DEPTH: u32 = 3;

/// A rule is compared with at most this many others, which keeps huge unions linear.
const MOST_COMPARED: usize = 256;

/// Up to so many rules, comparing each two is cheaper than a hash table.
const MOST_COMPARED_IN_PAIRS: usize = 8;

/// With more arguments, a rule is hashed once and not again for each position.
const MOST_NARROW_ARGS: usize = 8;

/// Rules that differ at two positions cannot be merged, so further keys tell nothing new.
const KEYS_AGAINST_MERGING: usize = 2;

impl Store {
    /// Sorts the rules, drops those that others cover, and merges those that differ in one
    /// argument. No merged argument lies in `unfinished`.
    pub(super) fn reduce(
        &mut self,
        state: &mut State,
        merge_depth: u32,
        unfinished: Option<&Range<StateId>>,
    ) {
        state.sort();
        if state.rules.windows(2).any(|pair| pair[0].symbol == pair[1].symbol) {
            let mut rules = std::mem::take(&mut state.rules).into_iter().peekable();
            state.rules.reserve(rules.len());
            let mut group = Vec::new();
            while let Some(rule) = rules.next() {
                let is_last = rules.peek().is_none_or(|next| next.symbol != rule.symbol);
                group.push(rule);
                if is_last {
                    self.reduce_group(&mut group, merge_depth, unfinished);
                    state.rules.append(&mut group);
                }
            }
        }
        if let Some(except) = &mut state.all_except {
            let is_full = |rule: &Rule| rule.args.iter().all(|&arg| arg == Self::ANY);
            let full: Vec<_> =
                state.rules.iter().filter(|rule| is_full(rule)).map(|rule| rule.symbol).collect();
            except.retain(|symbol| full.binary_search(symbol).is_err());
            state.rules.retain(|rule| except.binary_search(&rule.symbol).is_ok());
        }
    }

    fn reduce_group(
        &mut self,
        group: &mut Vec<Rule>,
        merge_depth: u32,
        unfinished: Option<&Range<StateId>>,
    ) {
        // An argument with a different single value in each rule keeps the rules disjoint, and two
        // such keep them from merging. The suffixes of a long list are like that.
        let mut keys = 0;
        if group.len() > MOST_COMPARED {
            let positions = 0..group[0].args.len();
            keys =
                positions.filter(|&at| self.is_key(group, at)).take(KEYS_AGAINST_MERGING).count();
        }
        if keys == 0 {
            self.drop_covered(group);
        }
        if keys < KEYS_AGAINST_MERGING
            && merge_depth > 0
            && self.merge(group, merge_depth - 1, unfinished)
        {
            self.drop_covered(group);
            group.sort_unstable();
        }
    }

    fn is_key(&self, group: &[Rule], position: usize) -> bool {
        let mut args: Vec<StateId> = group.iter().map(|rule| rule.args[position]).collect();
        args.sort_unstable();
        args.iter().all(|&arg| self.is_single(arg)) && args.is_sorted_by(|a, b| a < b)
    }

    /// `f(A) | f(B)` becomes `f(B)` if `B` simulates `A`.
    fn drop_covered(&mut self, group: &mut Vec<Rule>) {
        if group.len() < 2 {
            return;
        }
        let overlaps = Overlaps::for_questions(self, group, group.len());
        let mut dropped: SmallVec<[bool; 16]> = SmallVec::from_elem(false, group.len());
        for (index, rule) in group.iter().enumerate() {
            let candidates = overlaps.candidates(self, rule);
            dropped[index] = candidates.len() <= MOST_COMPARED
                && candidates.positions().any(|other| {
                    other != index && !dropped[other] && self.rule_simulated(rule, &group[other])
                });
        }
        let mut dropped = dropped.into_iter();
        group.retain(|_| dropped.next() == Some(false));
    }

    /// `f(A, C) | f(B, C)` becomes `f(A | B, C)`. Says whether any rules were merged. Either
    /// way, their order may change.
    fn merge(
        &mut self,
        group: &mut Vec<Rule>,
        depth: u32,
        unfinished: Option<&Range<StateId>>,
    ) -> bool {
        let before = group.len();
        let mut sums = Vec::new();
        for position in 0..group[0].args.len() {
            if group.len() < 2 {
                break;
            }
            if !may_merge_at(group, position, &mut sums) {
                continue;
            }
            sums.clear();
            let mut classes: FxHashMap<Rule, Vec<StateId>> = FxHashMap::default();
            for mut rule in std::mem::take(group) {
                let arg = rule.args[position];
                if unfinished.is_some_and(|range| range.contains(&arg)) {
                    group.push(rule);
                } else {
                    rule.args[position] = Self::EMPTY;
                    classes.entry(rule).or_default().push(arg);
                }
            }
            for (rule, mut args) in classes {
                // The union of two recursive sets would only be unrolled, not simplified.
                let recursive = args.iter().filter(|arg| self.traits[arg.index()].cyclic).count();
                if args.len() > 1 && recursive < 2 {
                    args = vec![self.unite(&args, depth)];
                }
                for arg in args {
                    let mut merged = rule.clone();
                    merged.args[position] = arg;
                    group.push(merged);
                }
            }
        }
        group.len() < before
    }
}

/// A quick test for small groups, which seldom have anything to merge, and for wide rules, where trying
/// each position would take cubic time. `sums` keeps a hash of each rule from one position to the next.
fn may_merge_at(group: &[Rule], position: usize, sums: &mut Vec<u64>) -> bool {
    if group[0].args.len() > MOST_NARROW_ARGS {
        return hashes_agree_without(group, position, sums);
    }
    if group.len() > MOST_COMPARED_IN_PAIRS {
        return true;
    }
    let agree = |a: &Rule, b: &Rule| {
        a.args[..position] == b.args[..position] && a.args[position + 1..] == b.args[position + 1..]
    };
    (1..group.len()).any(|index| group[..index].iter().any(|rule| agree(rule, &group[index])))
}

/// Whether two rules have the same hash once the argument at `position` is left out.
fn hashes_agree_without(group: &[Rule], position: usize, sums: &mut Vec<u64>) -> bool {
    // Squaring keeps the hashes of two arguments from making up for each other.
    let hash = |rule: &Rule, at: usize| FxBuildHasher.hash_one((at, rule.args[at])).wrapping_pow(2);
    if sums.is_empty() {
        for rule in group {
            sums.push((0..rule.args.len()).map(|at| hash(rule, at)).fold(0, u64::wrapping_add));
        }
    }
    let mut seen = FxHashSet::default();
    for (rule, sum) in group.iter().zip(sums) {
        if !seen.insert(sum.wrapping_sub(hash(rule, position))) {
            return true;
        }
    }
    false
}
