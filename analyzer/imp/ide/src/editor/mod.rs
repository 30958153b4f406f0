//! What an editor asks about a place in the root file. The answers are plain data.

mod completion;
mod declaration;
mod fixes;
mod hover;
mod names;
mod patterns;

use pleach_flow::{Analysis, FileId, Item, Place};
use pleach_lang::{Span, ir::StmtId};

pub use self::{
    completion::{CallHelp, Completion, call_help, completions},
    fixes::{Fix, fixes},
    hover::{Hint, Hover, hints, hover},
    names::{
        Definition, Meaning, NameKind, Occurrence, definitions, name_at, names_in, occurrences,
        rename_obstacle,
    },
};

/// The place of a span, if it includes an offset of the root file or ends there.
fn touching(analysis: &Analysis, item: Item, span: Span, offset: usize) -> Option<Place> {
    Some(analysis.place(item, span))
        .filter(|place| place.contains(Place { file: FileId::ROOT, start: offset, end: offset }))
}

/// The statements around an offset, innermost first.
fn statements_around(analysis: &Analysis, offset: usize) -> Vec<(Item, StmtId)> {
    let mut found = Vec::new();
    for item in analysis.items_in(offset..offset) {
        let (map, stmts) = (analysis.source_map(item), analysis.function(item).stmts.iter());
        found.extend(stmts.filter_map(|(stmt, _)| {
            Some((touching(analysis, item, map.stmt(stmt), offset)?, item, stmt))
        }));
    }
    found.sort_by_key(|(place, ..)| place.range().len());
    found.into_iter().map(|(_, item, stmt)| (item, stmt)).collect()
}
