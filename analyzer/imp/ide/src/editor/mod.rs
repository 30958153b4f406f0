//! What an editor asks about a place in the root file. The answers are plain data.

mod call_help;
mod completion;
mod declaration;
mod fixes;
mod hints;
mod hover;
mod names;
mod patterns;
mod rename;
mod signature;

use std::ops::Range;

use pleach_flow::{Analysis, FileId, Item, Place};
use pleach_lang::{Span, TokenKind, ir::StmtId};

pub use self::{
    call_help::{CallHelp, call_help},
    completion::{Completion, completions},
    fixes::fixes,
    hints::{Hint, hints},
    hover::{Hover, hover},
    names::{
        Definition, Meaning, NameKind, Occurrence, definitions, name_at, names_in, occurrences,
    },
    rename::rename_obstacle,
};

/// An edit to the root file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    /// The code of the diagnostic that it mends, if any.
    pub mends: Option<&'static str>,
    /// Texts to insert in the root file, each at its offset.
    pub insertions: Vec<(usize, String)>,
}

/// The place of a span, if it includes an offset of the root file or ends there.
fn touching(analysis: &Analysis, item: Item, span: Span, offset: usize) -> Option<Place> {
    let place = analysis.place(item, span);
    let cursor = Place { file: FileId::ROOT, start: offset, end: offset };
    place.contains(cursor).then_some(place)
}

/// The statements around an offset, innermost first.
fn statements_around(analysis: &Analysis, offset: usize) -> Vec<(Item, StmtId)> {
    let mut found = Vec::new();
    for item in analysis.items_in(offset..offset) {
        let map = analysis.source_map(item);
        for (stmt, _) in analysis.function(item).stmts.iter() {
            if let Some(place) = touching(analysis, item, map.stmt(stmt), offset) {
                found.push((place, item, stmt));
            }
        }
    }
    found.sort_by_key(|(place, ..)| place.range().len());
    found.into_iter().map(|(_, item, stmt)| (item, stmt)).collect()
}

struct Token {
    kind: TokenKind,
    /// In the root file.
    range: Range<usize>,
}

/// From the start of the item that an offset of the root file is in.
fn tokens_before(analysis: &Analysis, offset: usize) -> Vec<Token> {
    let start = analysis.item_start_before(offset);
    let text = &analysis.file(FileId::ROOT).text[start..offset];
    let mut tokens = Vec::new();
    for (kind, range) in pleach_lang::tokens(text) {
        tokens.push(Token { kind, range: start + range.start..start + range.end });
    }
    tokens
}
