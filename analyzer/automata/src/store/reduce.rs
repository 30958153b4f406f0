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
const MOST_RIVALS: usize = 256;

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
        let positions = if group.len() > MOST_RIVALS { group[0].args.len() } else { 0 };
        let keys = (0..positions).filter(|&position| self.is_key(group, position)).take(2).count();
        if keys == 0 {
            self.drop_covered(group);
        }
        if keys < 2 && merge_depth > 0 && self.merge(group, merge_depth - 1, unfinished) {
            self.drop_covered(group);
            group.sort_unstable();
        }
    }

    fn is_key(&self, group: &[Rule], position: usize) -> bool {
        let mut args: Vec<StateId> = group.iter().map(|rule| rule.args[position]).collect();
        args.sort_unstable();
        args.iter().all(|&arg| self.is_single(arg)) && args.is_sorted_by(|a, b| a < b)
    }

    fn drop_covered(&mut self, group: &mut Vec<Rule>) {
        if group.len() < 2 {
            return;
        }
        let overlaps = Overlaps::for_questions(self, group, group.len());
        let mut dropped: SmallVec<[bool; 16]> = SmallVec::from_elem(false, group.len());
        for (index, rule) in group.iter().enumerate() {
            let (count, mut rivals) = overlaps.candidates(self, rule);
            dropped[index] = count <= MOST_RIVALS
                && rivals.any(|rival| {
                    rival != index && !dropped[rival] && self.rule_simulated(rule, &group[rival])
                });
        }
        let mut dropped = dropped.into_iter();
        group.retain(|_| dropped.next() == Some(false));
    }

    /// `f(A, C) | f(B, C)` becomes `f(A | B, C)`. Says whether any rules were merged.
    fn merge(
        &mut self,
        group: &mut Vec<Rule>,
        depth: u32,
        unfinished: Option<&Range<StateId>>,
    ) -> bool {
        let (before, mut sums) = (group.len(), Vec::new());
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
                group.extend(args.into_iter().map(|arg| {
                    let mut merged = rule.clone();
                    merged.args[position] = arg;
                    merged
                }));
            }
        }
        group.len() < before
    }
}

/// A quick test for small groups, which seldom have anything to merge, and for wide rules, where trying
/// each position would take cubic time. `sums` keeps a hash of each rule from one position to the next.
fn may_merge_at(group: &[Rule], position: usize, sums: &mut Vec<u64>) -> bool {
    if group[0].args.len() > 8 {
        // Squaring keeps the hashes of two arguments from making up for each other.
        let hash =
            |rule: &Rule, at: usize| FxBuildHasher.hash_one((at, rule.args[at])).wrapping_pow(2);
        if sums.is_empty() {
            let sum = |rule: &Rule| {
                (0..rule.args.len()).map(|at| hash(rule, at)).fold(0, u64::wrapping_add)
            };
            sums.extend(group.iter().map(sum));
        }
        let mut seen = FxHashSet::default();
        return group
            .iter()
            .zip(sums)
            .any(|(rule, sum)| !seen.insert(sum.wrapping_sub(hash(rule, position))));
    }
    let agree = |a: &Rule, b: &Rule| {
        a.args[..position] == b.args[..position] && a.args[position + 1..] == b.args[position + 1..]
    };
    group.len() > 8
        || (1..group.len())
            .any(|index| group[..index].iter().any(|rule| agree(rule, &group[index])))
}
