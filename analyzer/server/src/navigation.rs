//! Requests about names: where they are defined and used, and renaming them.

use std::collections::BTreeMap;

use pleach_flow::{Analysis, FileId, NameKind, Occurrence, Options, SourceFile, Sources};
use pleach_lang::TokenKind;
use serde_json::{Value, json};

use crate::{
    documents::Documents,
    positions::Encoding,
    session::Query,
    transport::{Answer, Refusal},
};

pub(crate) fn definition(query: &Query<'_, '_>) -> Answer {
    let offset = query.offset()?;
    if let Some(file) = query.analysis.import_at(offset, &query.context.documents) {
        return Ok(json!([query
            .context
            .location(query.analysis, pleach_flow::Place { file, start: 0, end: 0 })]));
    }
    let Some(name) = query.analysis.name_at(offset) else { return Ok(Value::Null) };
    let all = query.analysis.occurrences(&name.meaning);
    let first = all.iter().find(|it| it.defines).or(all.first());
    Ok(first.map(|it| query.context.location(query.analysis, it.place)).into_iter().collect())
}

pub(crate) fn references(query: &Query<'_, '_>) -> Answer {
    let Some(name) = query.analysis.name_at(query.offset()?) else { return Ok(Value::Null) };
    let with_definitions = query.params.context["includeDeclaration"] != false;
    let mut locations = BTreeMap::new();
    in_all_programs(query, &name, |analysis| {
        for it in
            analysis.occurrences(&name.meaning).iter().filter(|it| with_definitions || !it.defines)
        {
            let key =
                (query.context.documents.uri(&analysis.file(it.place.file).path), it.place.start);
            locations.insert(key, query.context.location(analysis, it.place));
        }
        Ok(())
    })?;
    Ok(locations.into_values().collect())
}

pub(crate) fn highlights(query: &Query<'_, '_>) -> Answer {
    let (read, write) = (2, 3);
    let Some(name) = query.analysis.name_at(query.offset()?) else { return Ok(Value::Null) };
    let here = query
        .analysis
        .occurrences(&name.meaning)
        .into_iter()
        .filter(|it| it.place.file == FileId::ROOT);
    Ok(here.map(|it| json!({ "range": query.range(it.place), "kind": if it.defines { write } else { read } })).collect())
}

pub(crate) fn prepare_rename(query: &Query<'_, '_>) -> Answer {
    let Some(name) = query.analysis.name_at(query.offset()?) else { return Ok(Value::Null) };
    query
        .analysis
        .rename_obstacle(&name.meaning, &name.meaning.name)
        .map_or(Ok(json!(query.range(name.place))), |why| Err(Refusal::Failed(why)))
}

pub(crate) fn rename(query: &Query<'_, '_>) -> Answer {
    let name = query
        .analysis
        .name_at(query.offset()?)
        .ok_or(Refusal::Failed("there is no name here".into()))?;
    let new = query.params.new_name.as_deref().unwrap_or_default();
    let mut edits: BTreeMap<String, BTreeMap<usize, Value>> = BTreeMap::new();
    in_all_programs(query, &name, |analysis| {
        // Code with a static error is not all lowered, so some occurrences would be left behind.
        let broken = analysis.static_errors().into_iter().next().map(|error| {
            let file = analysis.file(error.place.file);
            format!(
                "mend the error at {}:{} first",
                file.path.display(),
                file.line_of(error.place.start)
            )
        });
        if let Some(obstacle) = analysis.rename_obstacle(&name.meaning, new).or(broken) {
            return Err(Refusal::Failed(obstacle));
        }
        for it in analysis.occurrences(&name.meaning) {
            let edit = json!({ "range": query.context.range(analysis, it.place), "newText": new });
            edits
                .entry(query.context.documents.uri(&analysis.file(it.place.file).path))
                .or_default()
                .insert(it.place.start, edit);
        }
        Ok(())
    })?;
    let changes: serde_json::Map<_, _> =
        edits.into_iter().map(|(uri, edits)| (uri, edits.into_values().collect())).collect();
    Ok(json!({ "changes": changes }))
}

/// Visits the document's program and, for a global name, each program in the workspace that reads
/// a file in which this one has the name.
fn in_all_programs(
    query: &Query<'_, '_>,
    name: &Occurrence,
    mut visit: impl FnMut(&Analysis) -> Result<(), Refusal>,
) -> Result<(), Refusal> {
    visit(query.analysis)?;
    if !name.meaning.is_global() {
        return Ok(());
    }
    let documents = &query.context.documents;
    let mut files: Vec<FileId> =
        query.analysis.occurrences(&name.meaning).iter().map(|it| it.place.file).collect();
    files.dedup();
    let files: Vec<_> =
        files.into_iter().map(|file| documents.identify(&query.analysis.file(file).path)).collect();
    let own = documents.identify(&query.file().path);
    for path in documents.programs().into_iter().filter(|path| {
        *path != own && documents.read(path).is_ok_and(|text| text.contains("import"))
    }) {
        let Ok(other) = Analysis::open(&path, documents, Options::default()) else { continue };
        if other.files().any(|(_, file)| files.contains(&documents.identify(&file.path))) {
            visit(&other)?;
        }
    }
    Ok(())
}

pub(crate) fn document_symbols(query: &Query<'_, '_>) -> Answer {
    let symbols = query.analysis.definitions().into_iter().map(|it| {
        let kind = symbol_kind(it.name.meaning.kind == NameKind::Function);
        json!({ "name": *it.name.meaning.name, "kind": kind, "range": query.range(it.whole), "selectionRange": query.range(it.name.place) })
    });
    Ok(symbols.collect())
}

/// The functions and types whose names have the query's letters in order.
pub(crate) fn workspace_symbols(documents: &Documents, encoding: Encoding, query: &str) -> Value {
    const MOST: usize = 500;
    let query = query.to_lowercase();
    let fits = |name: &str| {
        let mut letters = name.chars().flat_map(char::to_lowercase);
        query.chars().all(|wanted| letters.any(|letter| letter == wanted))
    };
    let mut symbols = Vec::new();
    for path in documents.programs() {
        let Ok(text) = documents.read(&path) else { continue };
        let (uri, file) = (documents.uri(&path), SourceFile::new(path, text));
        let mut previous = TokenKind::Unknown;
        for (kind, range) in
            pleach_lang::tokens(&file.text).filter(|token| token.0 != TokenKind::Comment)
        {
            let (name, keyword) =
                (&file.text[range.clone()], std::mem::replace(&mut previous, kind));
            if kind == TokenKind::Name
                && matches!(keyword, TokenKind::Fn | TokenKind::Type)
                && fits(name)
            {
                let location = json!({ "uri": uri, "range": encoding.range(&file, range) });
                symbols.push((name.len(), json!({ "name": name, "kind": symbol_kind(keyword == TokenKind::Fn), "location": location })));
            }
        }
    }
    symbols.sort_by_key(|symbol| symbol.0);
    symbols.into_iter().take(MOST).map(|symbol| symbol.1).collect()
}

fn symbol_kind(is_function: bool) -> u8 {
    let (function, structure) = (12, 23);
    if is_function { function } else { structure }
}
