//! Help with what is being typed.

use gen_lsp_types::{self as lsp, CompletionItemKind, ParameterInformationLabel};
use pleach_ide::{Completion, NameKind};

use crate::{
    positions::{Encoding, narrow},
    query::Query,
    transport::Answer,
};

/// The client asks again as more is typed.
const MOST_COMPLETIONS: usize = 300;

pub(crate) fn completions(
    query: &Query<'_, '_>,
    params: lsp::CompletionParams,
) -> Answer<Option<lsp::CompletionResponse>> {
    let found = pleach_ide::completions(
        query.report(),
        query.offset(&params.text_document_position_params),
    );
    let list = lsp::CompletionList {
        is_incomplete: found.len() > MOST_COMPLETIONS,
        items: found.iter().take(MOST_COMPLETIONS).map(|it| item(query, it)).collect(),
        ..Default::default()
    };
    Ok(Some(list.into()))
}

fn item(query: &Query<'_, '_>, completion: &Completion) -> lsp::CompletionItem {
    let Completion { name, kind, arity } = completion;
    let listed = &query.preferences.completion_kinds;
    let if_listed = |kind, older| if listed.contains(&kind) { kind } else { older };
    let kind = match kind {
        Some(NameKind::Function) => CompletionItemKind::Function,
        Some(NameKind::Type) => if_listed(CompletionItemKind::Struct, CompletionItemKind::Class),
        Some(NameKind::Constructor) => {
            if_listed(CompletionItemKind::EnumMember, CompletionItemKind::Constructor)
        }
        Some(_) => CompletionItemKind::Variable,
        None => CompletionItemKind::Keyword,
    };
    let detail = match arity {
        0 => name.clone(),
        _ => format!("{name}({})", vec!["_"; *arity].join(", ")),
    };
    lsp::CompletionItem {
        label: name.clone(),
        kind: Some(kind),
        detail: Some(detail),
        ..Default::default()
    }
}

pub(crate) fn signature_help(
    query: &Query<'_, '_>,
    params: lsp::SignatureHelpParams,
) -> Answer<Option<lsp::SignatureHelp>> {
    let offset = query.offset(&params.text_document_position_params);
    let Some(help) = pleach_ide::call_help(query.report(), offset) else { return Ok(None) };
    let mut parameters = Vec::new();
    for range in help.params {
        // Clients disagree on the unit of these offsets, which makes no difference in ASCII.
        let is_unambiguous =
            query.preferences.encoding == Encoding::Utf16 || help.heading.is_ascii();
        let label = if query.preferences.parameter_offsets && is_unambiguous {
            let start = Encoding::Utf16.length(&help.heading[..range.start]);
            let end = Encoding::Utf16.length(&help.heading[..range.end]);
            ParameterInformationLabel::Tuple((start, end))
        } else {
            ParameterInformationLabel::String(help.heading[range].into())
        };
        parameters.push(lsp::ParameterInformation { label, documentation: None });
    }
    let signature = lsp::SignatureInformation {
        label: help.heading,
        parameters: Some(parameters),
        ..Default::default()
    };
    Ok(Some(lsp::SignatureHelp {
        signatures: vec![signature],
        active_signature: Some(0),
        active_parameter: Some(lsp::ActiveParameter::Int(narrow(help.active))),
    }))
}
