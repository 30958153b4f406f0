//! What an editor asks about a place in the root file. The answers are plain data.

mod completion;
mod declaration;
mod fixes;
mod hover;
mod names;
mod patterns;

use pleach_lang::{Span, ir::StmtId};

pub use self::{
    completion::{CallHelp, Completion},
    fixes::Fix,
    hover::{Hint, Hover},
    names::{Definition, Meaning, NameKind, Occurrence},
};
use crate::{
    Analysis, FileId, Place,
    db::Item,
    items::{function, scope, source_map},
};

impl Analysis {
    /// The items that may have code in a range of the root file: those of its chunks, and the main
    /// program if any of them has statements.
    fn items_in(&self, range: std::ops::Range<usize>) -> Vec<Item> {
        let (scope, mut items, mut has_main) = (scope(&self.db), Vec::new(), false);
        for (chunk, _) in self.chunks_in(range) {
            let parsed = chunk.parsed(&self.db);
            let is_first =
                |name: &str| [scope.function(name), scope.type_named(name)].contains(&Some(chunk));
            items.extend(parsed.item().filter(|header| is_first(&header.name)).map(|_| chunk));
            has_main |= parsed.has_statements();
        }
        items.extend(has_main.then_some(scope.functions[0]));
        items
    }

    /// The place of a span, if it includes an offset of the root file or ends there.
    fn touching(&self, item: Item, span: Span, offset: usize) -> Option<Place> {
        Some(self.place(item, span)).filter(|place| {
            place.contains(Place { file: FileId::ROOT, start: offset, end: offset })
        })
    }

    /// The statements around an offset, innermost first.
    fn statements_at(&self, offset: usize) -> Vec<(Item, StmtId)> {
        let mut found = Vec::new();
        for item in self.items_in(offset..offset) {
            let (map, stmts) = (source_map(&self.db, item), function(&self.db, item).stmts.iter());
            found.extend(stmts.filter_map(|(stmt, _)| {
                Some((self.touching(item, map.stmt(stmt), offset)?, item, stmt))
            }));
        }
        found.sort_by_key(|(place, ..)| place.range().len());
        found.into_iter().map(|(_, item, stmt)| (item, stmt)).collect()
    }
}
