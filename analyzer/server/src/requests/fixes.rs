//! Quick fixes: as edits, or as commands for a client that takes no others.

use gen_lsp_types::{self as lsp, CodeActionKind, CodeActionResponse};
use pleach_ide::Fix;

use crate::{
    query::Query,
    transport::{Answer, Client, Refusal},
};

/// Its one argument is the edit, which the server asks the client to apply.
pub(crate) const APPLY_COMMAND: &str = "pleach.applyFix";

pub(crate) fn fixes(
    query: &Query<'_, '_>,
    params: lsp::CodeActionParams,
) -> Answer<Option<Vec<CodeActionResponse>>> {
    let only = params.context.only.as_ref();
    let is_wanted = only.is_none_or(|kinds| {
        kinds.contains(&CodeActionKind::QuickFix) || kinds.contains(&CodeActionKind::Empty)
    });
    let can_apply = query.preferences.action_literals || query.preferences.applies_edits;
    let mut actions = Vec::new();
    if is_wanted && can_apply {
        for fix in pleach_ide::fixes(query.report(), query.offsets(params.range)) {
            actions.push(action(query, fix, &params.context.diagnostics)?);
        }
    }
    Ok(Some(actions))
}

fn action(
    query: &Query<'_, '_>,
    fix: Fix,
    shown: &[lsp::Diagnostic],
) -> Answer<CodeActionResponse> {
    let uri = query.context.documents.uri(&query.file().path);
    let edits = fix.insertions.iter().map(|(at, text)| query.edit(*at..*at, text)).collect();
    let edit = query.context.workspace_edit(vec![(uri, edits)]);
    if !query.preferences.action_literals {
        return Ok(CodeActionResponse::Command(lsp::Command {
            title: fix.title,
            command: APPLY_COMMAND.into(),
            arguments: Some(vec![serde_json::to_value(edit)?]),
            tooltip: None,
        }));
    }
    let code = fix.mends.map(|code| lsp::Code::String(code.into()));
    let mended = shown.iter().filter(|diagnostic| code.is_some() && diagnostic.code == code);
    Ok(CodeActionResponse::CodeAction(lsp::CodeAction {
        title: fix.title,
        kind: Some(CodeActionKind::QuickFix),
        diagnostics: Some(mended.cloned().collect()),
        edit: Some(edit),
        ..Default::default()
    }))
}

pub(crate) fn execute(
    client: &Client,
    params: lsp::ExecuteCommandParams,
) -> Answer<Option<lsp::LspAny>> {
    if params.command != APPLY_COMMAND {
        return Err(Refusal::Failed(format!("there is no command `{}`", params.command)));
    }
    let (edit,) = serde_json::from_value(params.arguments.unwrap_or_default().into())?;
    let request = lsp::ApplyWorkspaceEditParams { edit, ..Default::default() };
    client.ask::<lsp::ApplyWorkspaceEditRequest>(request);
    Ok(None)
}
