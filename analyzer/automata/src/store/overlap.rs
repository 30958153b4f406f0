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
        let positions = if group.len().min(questions) > SCANNED { group[0].args.len() } else { 0 };
        let index = (0..positions)
            .flat_map(|position| {
                [Feature::OnlyMember, Feature::OnlyRoot].map(|feature| (position, feature))
            })
            .map(|(position, feature)| Index::new(store, group, position, feature))
            .min_by_key(|index| index.pairs(group.len()));
        Self { rules: group.len(), index }
    }

    /// How many candidates there are, and their positions in the group.
    pub(super) fn candidates<'a>(
        &'a self,
        store: &Store,
        rule: &Rule,
    ) -> (usize, impl Iterator<Item = usize> + use<'a>) {
        let narrowed = self.index.as_ref().and_then(|index| {
            let key = index.feature.of(store, rule.args[index.position])?;
            Some((index.keyed.get(&key).map_or(&[][..], Vec::as_slice), &index.unkeyed[..]))
        });
        let scanned = if narrowed.is_some() { 0 } else { self.rules };
        let (keyed, unkeyed) = narrowed.unwrap_or_default();
        (
            scanned + keyed.len() + unkeyed.len(),
            (0..scanned).chain(keyed.iter().chain(unkeyed).copied()),
        )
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
            Self::OnlyMember => store.is_single(state).then_some(state.index()),
            Self::OnlyRoot => {
                let state = &store[state];
                let root = state.rules.first()?.symbol;
                let alone = state.ints.is_empty() && state.all_except.is_none();
                (alone && state.rules.last()?.symbol == root).then_some(root.index())
            }
        }
    }
}
