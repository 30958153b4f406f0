//! The functions and types of a document, or of the workspace.

// The protocol's symbols have a deprecated field, which must be given even to leave it out.
#![expect(deprecated)]

use gen_lsp_types::{self as lsp, Location, SymbolInformation, SymbolKind};
use pleach_flow::{SourceFile, Sources};
use pleach_ide::NameKind;
use pleach_lang::TokenKind;

use crate::{context::Context, query::Query, transport::Answer};

/// The client asks again as more is typed.
const MOST_SYMBOLS: usize = 500;

pub(crate) fn in_document(
    query: &Query<'_, '_>,
    _: lsp::DocumentSymbolParams,
) -> Answer<Option<lsp::DocumentSymbolResponse>> {
    let mut symbols = Vec::new();
    for definition in pleach_ide::definitions(query.analysis) {
        let meaning = &definition.name.meaning;
        symbols.push(lsp::DocumentSymbol {
            name: meaning.name.to_string(),
            kind: symbol_kind(meaning.kind, &query.preferences.document_symbol_kinds),
            range: query.range(definition.whole),
            selection_range: query.range(definition.name.place),
            detail: None,
            tags: None,
            deprecated: None,
            children: None,
        });
    }
    if query.preferences.nested_symbols {
        return Ok(Some(symbols.into()));
    }
    let uri = query.context.documents.uri(&query.file().path);
    let flattened: Vec<_> = symbols
        .into_iter()
        .map(|it| flat(it.name, it.kind, Location { uri: uri.clone(), range: it.range }))
        .collect();
    Ok(Some(flattened.into()))
}

/// Those whose names have the query's letters in order, shortest first.
pub(crate) fn in_workspace(
    context: &Context,
    params: &lsp::WorkspaceSymbolParams,
) -> lsp::WorkspaceSymbolResponse {
    let wanted = params.query.to_lowercase();
    let mut symbols = Vec::new();
    for path in context.documents.programs() {
        let Ok(text) = context.documents.read(&path) else { continue };
        let uri = context.documents.uri(&path);
        let file = SourceFile::new(path, text);
        for (kind, range) in defined_names(&file.text) {
            let name = &file.text[range.clone()];
            if has_in_order(name, &wanted) {
                let kind = symbol_kind(kind, &context.preferences.workspace_symbol_kinds);
                let range = context.preferences.encoding.range(&file, range);
                symbols.push(flat(name.into(), kind, Location { uri: uri.clone(), range }));
            }
        }
    }
    symbols.sort_by_key(|symbol| symbol.base_symbol_information.name.len());
    symbols.truncate(MOST_SYMBOLS);
    symbols.into()
}

/// From the tokens alone, which is quick enough for every file at each keystroke.
fn defined_names(text: &str) -> Vec<(NameKind, std::ops::Range<usize>)> {
    let mut names = Vec::new();
    let mut previous = TokenKind::Unknown;
    for (kind, range) in pleach_lang::tokens(text) {
        match (previous, kind) {
            (_, TokenKind::Comment) => continue,
            (TokenKind::Fn, TokenKind::Name) => names.push((NameKind::Function, range)),
            (TokenKind::Type, TokenKind::Name) => names.push((NameKind::Type, range)),
            _ => {}
        }
        previous = kind;
    }
    names
}

fn has_in_order(name: &str, wanted: &str) -> bool {
    let mut letters = name.chars().flat_map(char::to_lowercase);
    wanted.chars().all(|wanted| letters.any(|letter| letter == wanted))
}

fn flat(name: String, kind: SymbolKind, location: Location) -> SymbolInformation {
    let base = lsp::BaseSymbolInformation { name, kind, tags: None, container_name: None };
    SymbolInformation { base_symbol_information: base, location, deprecated: None }
}

fn symbol_kind(kind: NameKind, listed: &[SymbolKind]) -> SymbolKind {
    if kind == NameKind::Function {
        SymbolKind::Function
    } else if listed.contains(&SymbolKind::Struct) {
        SymbolKind::Struct
    } else {
        SymbolKind::Class
    }
}
