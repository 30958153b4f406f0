//! Renaming, in every file that shares the name.

use gen_lsp_types as lsp;
use pleach_flow::Analysis;
use pleach_ide::Meaning;

use super::uses;
use crate::{
    query::Query,
    transport::{Answer, Refusal},
};

pub(crate) fn prepare(
    query: &Query<'_, '_>,
    params: lsp::PrepareRenameParams,
) -> Answer<Option<lsp::PrepareRenameResult>> {
    let Some(name) = query.name_at(&params.text_document_position_params) else { return Ok(None) };
    match pleach_ide::rename_obstacle(query.analysis, &name.meaning, &name.meaning.name) {
        Some(obstacle) => Err(Refusal::Failed(obstacle)),
        None => Ok(Some(query.range(name.place).into())),
    }
}

pub(crate) fn rename(
    query: &Query<'_, '_>,
    params: lsp::RenameParams,
) -> Answer<Option<lsp::WorkspaceEdit>> {
    let Some(name) = query.name_at(&params.text_document_position_params) else {
        return Err(Refusal::Failed("there is no name here".into()));
    };
    let new = &params.new_name;
    let found =
        uses::find(query, &name.meaning, |analysis, meaning| allow(analysis, meaning, new))?;
    let mut by_file = Vec::new();
    for in_file in found.chunk_by(|a, b| a.location.uri == b.location.uri) {
        let edits = in_file
            .iter()
            .map(|it| lsp::TextEdit { range: it.location.range, new_text: new.clone() });
        by_file.push((in_file[0].location.uri.clone(), edits.collect()));
    }
    Ok(Some(query.context.workspace_edit(by_file)))
}

fn allow(analysis: &Analysis, meaning: &Meaning, new: &str) -> Answer<()> {
    if let Some(obstacle) = pleach_ide::rename_obstacle(analysis, meaning, new) {
        return Err(Refusal::Failed(obstacle));
    }
    // Code with a static error is not all lowered, so some occurrences would be left behind.
    if let Some(error) = pleach_ide::static_errors(analysis).first() {
        let file = analysis.file(error.place.file);
        let place = format!("{}:{}", file.path.display(), file.line_of(error.place.start));
        return Err(Refusal::Failed(format!("mend the error at {place} first")));
    }
    Ok(())
}
