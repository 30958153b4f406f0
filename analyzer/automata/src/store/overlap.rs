//! Finds the rules of a group that may share a term with a given rule, without trying them all.

use rustc_hash::FxHashMap;

use super::Store;
use crate::{Rule, StateId};

/// With so few rules, or so few questions about them, a scan is cheaper than an index.
const SCANNED: usize = 12;

/// Rules with one root, indexed by the argument that best tells them apart.
pub(super) struct Overlaps {
    rules: usize,
    index: Option<Index>,
}

struct Index {
    position: usize,
    feature: Feature,
    keyed: FxHashMap<usize, Vec<usize>>,
    unkeyed: Vec<usize>,
}

/// Two sets that have different values of one feature are disjoint.
#[derive(Clone, Copy)]
enum Feature {
    OnlyMember,
    OnlyRoot,
}

impl Overlaps {
    pub(super) fn for_questions(store: &Store, group: &[Rule], questions: usize) -> Self {
        if group.len().min(questions) <= SCANNED {
            return Self { rules: group.len(), index: None };
        }
        let mut best: Option<(usize, Index)> = None;
        for position in 0..group[0].args.len() {
            for feature in [Feature::OnlyMember, Feature::OnlyRoot] {
                let index = Index::new(store, group, position, feature);
                let pairs = index.pairs(group.len());
                if best.as_ref().is_none_or(|&(fewest, _)| pairs < fewest) {
                    best = Some((pairs, index));
                }
            }
        }
        Self { rules: group.len(), index: best.map(|(_, index)| index) }
    }

    pub(super) fn candidates(&self, store: &Store, rule: &Rule) -> Candidates<'_> {
        if let Some(index) = &self.index
            && let Some(key) = index.feature.of(store, rule.args[index.position])
        {
            let keyed = index.keyed.get(&key).map_or(&[][..], Vec::as_slice);
            return Candidates { scanned: 0, keyed, unkeyed: &index.unkeyed };
        }
        Candidates { scanned: self.rules, keyed: &[], unkeyed: &[] }
    }
}

/// The rules of a group that may overlap a given one: all of them, or those that an index leaves.
pub(super) struct Candidates<'a> {
    scanned: usize,
    keyed: &'a [usize],
    unkeyed: &'a [usize],
}

impl Candidates<'_> {
    pub(super) fn len(&self) -> usize {
        self.scanned + self.keyed.len() + self.unkeyed.len()
    }

    /// Their positions in the group.
    pub(super) fn positions(self) -> impl Iterator<Item = usize> {
        (0..self.scanned).chain(self.keyed.iter().chain(self.unkeyed).copied())
    }
}

impl Index {
    fn new(store: &Store, group: &[Rule], position: usize, feature: Feature) -> Self {
        let mut index =
            Self { position, feature, keyed: FxHashMap::default(), unkeyed: Vec::new() };
        for (number, rule) in group.iter().enumerate() {
            match feature.of(store, rule.args[position]) {
                Some(key) => index.keyed.entry(key).or_default().push(number),
                None => index.unkeyed.push(number),
            }
        }
        index
    }

    /// About how many pairs of the group's own rules this index fails to separate.
    fn pairs(&self, rules: usize) -> usize {
        self.unkeyed.len() * rules
            + self.keyed.values().map(|same| same.len().pow(2)).sum::<usize>()
    }
}

impl Feature {
    fn of(self, store: &Store, state: StateId) -> Option<usize> {
        match self {
            Self::OnlyMember if store.is_single(state) => Some(state.index()),
            Self::OnlyMember => None,
            Self::OnlyRoot => {
                let state = &store[state];
                let root = state.rules.first()?.symbol;
                let is_only_root = state.has_only_rules() && state.rules.last()?.symbol == root;
                if is_only_root { Some(root.index()) } else { None }
            }
        }
    }
}
