//! Constructors need no declaration, so a misspelt function or type silently becomes one.

use std::hash::BuildHasher;

use pleach_lang::{ItemKind, Usage, UseId, ir::Name};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::{Diagnostic, Severity};
use crate::{
    FileId, Report,
    db::Db,
    items::{Roles, scope},
    program::outlines,
};

impl Report<'_> {
    pub(super) fn misspellings(&self) -> impl Iterator<Item = Diagnostic> {
        let diagnostics =
            misspellings(self.db).iter().map(|Misspelling { at, written, meant, kind }| {
                let kind = if *kind == ItemKind::Type { "type" } else { "function" };
                let message = format!(
                    "`{written}` is a constructor, but is spelt almost like the {kind} `{meant}`"
                );
                Diagnostic::new(
                    "similar-name",
                    Severity::Warning,
                    self.analysis.constructor_use(*at),
                    message,
                )
                .with_help(format!("did you mean `{meant}`?"))
            });
        diagnostics.filter(|diagnostic| diagnostic.place.file == FileId::ROOT)
    }
}

#[derive(Debug, PartialEq, Eq)]
struct Misspelling {
    at: UseId,
    written: Name,
    meant: Name,
    kind: ItemKind,
}

/// A constructor is suspect only if it is used just as the other thing would be: it is only ever
/// built, or only ever written in sets. A real one is sooner or later used in two ways.
#[salsa::tracked]
fn misspellings(db: &dyn Db) -> Vec<Misspelling> {
    let outlines = outlines(db);
    let mut roles: FxHashMap<&Name, Roles> = FxHashMap::default();
    for (used, here) in
        outlines.iter().flat_map(|outline| outline.constructors.iter().zip(&outline.roles))
    {
        let all = roles.entry(&used.name).or_default();
        *all = Roles {
            built: all.built || here.built,
            taken_apart: all.taken_apart || here.taken_apart,
            in_set: all.in_set || here.in_set,
        };
    }
    let mut indexes: [Option<Index<'_>>; 2] = [None, None];
    let mut found = Vec::new();
    for (item, outline) in outlines.iter().enumerate() {
        for (index, used) in outline.constructors.iter().enumerate() {
            let (kind, arity) = match (roles[&used.name], used.usage) {
                (
                    Roles { built: true, taken_apart: false, in_set: false },
                    Usage::Applied(arity),
                ) => (ItemKind::Function, arity),
                (
                    Roles { built: false, taken_apart: false, in_set: true },
                    Usage::Applied(arity),
                ) => (ItemKind::Type, arity),
                _ => continue,
            };
            let names = indexes[kind as usize].get_or_insert_with(|| Index::new(db, kind));
            if let Some(meant) = names.closest(&used.name, arity) {
                found.push(Misspelling {
                    at: UseId { item, index },
                    written: used.name.clone(),
                    meant: meant.into(),
                    kind,
                });
            }
        }
    }
    found
}

/// Names under each spelling that dropping at most one letter gives. Two names that are one slip
/// apart share such a spelling, so no name is compared with all others.
struct Index<'a>(FxHashMap<(usize, u64), SmallVec<[&'a str; 1]>>);

impl<'a> Index<'a> {
    fn new(db: &'a dyn Db, kind: ItemKind) -> Self {
        let built_in: &[_] = match kind {
            ItemKind::Function => &[("head", 1), ("tail", 1), ("input", 1)],
            ItemKind::Type => &[("list", 1), ("never", 0), ("int", 0), ("any", 0)],
        };
        let defined = scope(db).names(kind).map(|(name, arity)| (name.as_str(), arity));
        let mut index = FxHashMap::<_, SmallVec<_>>::default();
        for (name, arity) in defined.chain(built_in.iter().copied()) {
            spellings(name)
                .for_each(|spelling| index.entry((arity, spelling)).or_default().push(name));
        }
        Self(index)
    }

    fn closest(&self, written: &str, arity: usize) -> Option<&'a str> {
        let is_slip = |name: &&str| {
            // Short names are one slip away from too many others, so only a repeated letter counts.
            let repeats_letter =
                written.len() > name.len() && written.chars().all(|c| name.contains(c));
            (name.chars().count() >= 4 || repeats_letter && name.len() == 3)
                && strsim::osa_distance(&name.to_lowercase(), &written.to_lowercase()) <= 1
        };
        spellings(written)
            .filter_map(|spelling| self.0.get(&(arity, spelling)))
            .flatten()
            .copied()
            .filter(is_slip)
            .min()
    }
}

/// Hashes of the name and of the name less each letter. Digits tell names apart on purpose.
fn spellings(name: &str) -> impl Iterator<Item = u64> {
    let dropped =
        name.char_indices().take(64).filter(|(_, c)| !c.is_ascii_digit()).map(|(at, _)| at);
    dropped.chain([name.len()]).map(move |skipped| {
        let kept = name
            .char_indices()
            .filter(|&(at, _)| at != skipped)
            .flat_map(|(_, c)| c.to_lowercase());
        kept.fold(0, |hash, c| FxBuildHasher.hash_one((hash, c)))
    })
}
