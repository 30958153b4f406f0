//! Constructors need no declaration, so a misspelt function or type silently becomes one.

use std::hash::BuildHasher;

use pleach_lang::{ItemKind, Usage, UseId, ir::Name};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::{
    db::Db,
    items::{Roles, scope},
    program::outlines,
};

/// Shorter names are one slip away from too many others. For those that are one letter shorter, a
/// repeated letter still counts.
const SHORTEST_NAME: usize = 4;
/// Each letter that is dropped costs a hash of the whole name, so only the first so many are.
const MOST_DROPPED: usize = 64;

/// A use of a constructor whose name is one slip away from that of a function or a type.
#[derive(Debug, PartialEq, Eq)]
pub struct Misspelling {
    pub at: UseId,
    pub written: Name,
    pub meant: Name,
    /// What `meant` names.
    pub kind: ItemKind,
}

/// A constructor is suspect only if it is used just as the other thing would be: it is only ever
/// built, or only ever written in sets. A real one is sooner or later used in two ways.
#[salsa::tracked]
pub(crate) fn misspellings(db: &dyn Db) -> Vec<Misspelling> {
    let outlines = outlines(db);
    let mut names: FxHashMap<&Name, (Usage, Roles)> = FxHashMap::default();
    names.reserve(outlines.len());
    for outline in outlines {
        for (used, here) in outline.constructors.iter().zip(&outline.roles) {
            let (_, all) = names.entry(&used.name).or_insert((used.usage, *here));
            all.built |= here.built;
            all.taken_apart |= here.taken_apart;
            all.in_set |= here.in_set;
        }
    }

    let mut suspects = FxHashMap::default();
    for (name, (usage, roles)) in names {
        let Usage::Applied(arity) = usage else { continue };
        let (kind, index) = match roles {
            Roles { built: true, taken_apart: false, in_set: false } => {
                (ItemKind::Function, function_names(db))
            }
            Roles { built: false, taken_apart: false, in_set: true } => {
                (ItemKind::Type, type_names(db))
            }
            _ => continue,
        };
        if let Some(meant) = index.closest(name, arity) {
            suspects.insert(name, (kind, meant));
        }
    }

    let mut found = Vec::new();
    if suspects.is_empty() {
        return found;
    }
    for (item, outline) in outlines.iter().enumerate() {
        for (index, used) in outline.constructors.iter().enumerate() {
            if let Some(&(kind, meant)) = suspects.get(&used.name) {
                let at = UseId { item, index };
                found.push(Misspelling {
                    at,
                    written: used.name.clone(),
                    meant: meant.clone(),
                    kind,
                });
            }
        }
    }
    found
}

/// Names under each spelling that dropping at most one letter gives. Two names that are one slip
/// apart share such a spelling, so no name is compared with all others.
struct Index(FxHashMap<(usize, u64), SmallVec<[Name; 1]>>);

#[salsa::tracked(no_eq)]
fn function_names(db: &dyn Db) -> Index {
    Index::new(db, ItemKind::Function, &[("head", 1), ("tail", 1), ("input", 1)])
}

#[salsa::tracked(no_eq)]
fn type_names(db: &dyn Db) -> Index {
    Index::new(db, ItemKind::Type, &[("list", 1), ("never", 0), ("int", 0), ("any", 0)])
}

impl Index {
    fn new(db: &dyn Db, kind: ItemKind, built_in: &[(&str, usize)]) -> Self {
        let defined = scope(db).names(kind).map(|(name, arity)| (name.as_str(), arity));
        let mut index = FxHashMap::<_, SmallVec<_>>::default();
        for (name, arity) in defined.chain(built_in.iter().copied()) {
            for spelling in spellings(name) {
                index.entry((arity, spelling)).or_default().push(name.into());
            }
        }
        Self(index)
    }

    fn closest(&self, written: &str, arity: usize) -> Option<&Name> {
        let is_slip = |name: &&Name| {
            let repeats_letter =
                written.len() > name.len() && written.chars().all(|c| name.contains(c));
            let is_long_enough = name.chars().count() >= SHORTEST_NAME
                || repeats_letter && name.len() == SHORTEST_NAME - 1;
            is_long_enough
                && strsim::osa_distance(&name.to_lowercase(), &written.to_lowercase()) <= 1
        };
        spellings(written)
            .filter_map(|spelling| self.0.get(&(arity, spelling)))
            .flatten()
            .filter(is_slip)
            .min()
    }
}

/// Hashes of the name and of the name less each letter. Digits tell names apart on purpose.
fn spellings(name: &str) -> impl Iterator<Item = u64> {
    let dropped = name
        .char_indices()
        .take(MOST_DROPPED)
        .filter(|(_, c)| !c.is_ascii_digit())
        .map(|(at, _)| at);
    dropped.chain([name.len()]).map(move |skipped| {
        let kept = name
            .char_indices()
            .filter(|&(at, _)| at != skipped)
            .flat_map(|(_, c)| c.to_lowercase());
        kept.fold(0, |hash, c| FxBuildHasher.hash_one((hash, c)))
    })
}
