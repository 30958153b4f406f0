//! Where names are defined and used.

use gen_lsp_types::{self as lsp, DocumentHighlightKind};
use pleach_flow::{FileId, Place};

use super::uses;
use crate::{query::Query, transport::Answer};

pub(crate) fn definition(
    query: &Query<'_, '_>,
    params: lsp::DefinitionParams,
) -> Answer<Option<lsp::DefinitionResponse>> {
    let offset = query.offset(&params.text_document_position_params);
    let Some(place) = defining_place(query, offset) else { return Ok(None) };
    Ok(Some(lsp::Definition::LocationList(vec![query.location(place)]).into()))
}

fn defining_place(query: &Query<'_, '_>, offset: usize) -> Option<Place> {
    if let Some(file) = query.analysis.import_at(offset, &query.context.documents) {
        return Some(Place { file, start: 0, end: 0 });
    }
    let name = pleach_ide::name_at(query.analysis, offset)?;
    let all = pleach_ide::occurrences(query.analysis, &name.meaning);
    Some(all.iter().find(|it| it.defines).or(all.first())?.place)
}

pub(crate) fn references(
    query: &Query<'_, '_>,
    params: lsp::ReferenceParams,
) -> Answer<Option<Vec<lsp::Location>>> {
    let Some(name) = query.name_at(&params.text_document_position_params) else { return Ok(None) };
    let mut found = uses::find(query, &name.meaning, |_, _| Ok(()))?;
    if !params.context.include_declaration {
        found.retain(|usage| !usage.defines);
    }
    Ok(Some(found.into_iter().map(|usage| usage.location).collect()))
}

pub(crate) fn highlights(
    query: &Query<'_, '_>,
    params: lsp::DocumentHighlightParams,
) -> Answer<Option<Vec<lsp::DocumentHighlight>>> {
    let Some(name) = query.name_at(&params.text_document_position_params) else { return Ok(None) };
    let mut highlights = Vec::new();
    for it in pleach_ide::occurrences(query.analysis, &name.meaning) {
        if it.place.file == FileId::ROOT {
            let kind =
                if it.defines { DocumentHighlightKind::Write } else { DocumentHighlightKind::Read };
            highlights
                .push(lsp::DocumentHighlight { range: query.range(it.place), kind: Some(kind) });
        }
    }
    Ok(Some(highlights))
}
