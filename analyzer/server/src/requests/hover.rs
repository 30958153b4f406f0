//! Value sets, under the cursor and after assignments.

use gen_lsp_types as lsp;
use pleach_ide::Hover;
use pleach_notation::shorten;

use crate::{query::Query, transport::Answer};

/// In characters: a set beside code, a set on a line of its own, and a set in full.
const HINT_WIDTH: usize = 40;
const LINE_WIDTH: usize = 100;
const LONGEST_SET: usize = 10_000;

pub(crate) fn hover(query: &Query<'_, '_>, params: lsp::HoverParams) -> Answer<Option<lsp::Hover>> {
    let offset = query.offset(&params.text_document_position_params);
    let Some(hover) = pleach_ide::hover(query.report(), offset) else { return Ok(None) };
    let separator = if query.preferences.markdown { "\n\n---\n\n" } else { "\n\n" };
    let contents = markup(query, sections(query, &hover).join(separator));
    Ok(Some(lsp::Hover { contents: contents.into(), range: Some(query.range(hover.place)) }))
}

fn sections(query: &Query<'_, '_>, hover: &Hover) -> Vec<String> {
    let Some(text) = &hover.text else { return vec!["No run gets here.".into()] };
    let whole = text.to_string();
    let length = whole.chars().count();
    let is_short = length <= 2 * LINE_WIDTH;
    let first = if is_short { whole.clone() } else { text.inline(LINE_WIDTH) };
    let mut sections = vec![code(query, &first)];
    if !hover.by_caller.is_empty() {
        sections.push(code(query, &callers(query, hover)));
    }
    if !is_short {
        let heading = if length > LONGEST_SET {
            "In full (`pleach analyze --source --full` has the rest)"
        } else {
            "In full"
        };
        sections.push(format!("{heading}:\n{}", code(query, &shorten(&whole, LONGEST_SET))));
    }
    sections
}

fn callers(query: &Query<'_, '_>, hover: &Hover) -> String {
    let mut lines = Vec::new();
    for (call, set) in &hover.by_caller {
        let file = query.analysis.file(call.file);
        let name = file.path.file_name().unwrap_or_default().to_string_lossy();
        let line = file.line_of(call.start);
        lines.push(format!("{} // called from {name}:{line}", set.inline(LINE_WIDTH)));
    }
    if hover.other_callers > 0 {
        lines.push(format!("// and {} more calls", hover.other_callers));
    }
    lines.join("\n")
}

pub(crate) fn hints(
    query: &Query<'_, '_>,
    params: lsp::InlayHintParams,
) -> Answer<Option<Vec<lsp::InlayHint>>> {
    let mut hints = Vec::new();
    for hint in pleach_ide::hints(query.report(), query.offsets(params.range)) {
        let whole = code(query, &shorten(&hint.set.to_string(), LONGEST_SET));
        hints.push(lsp::InlayHint {
            position: query.range(hint.place).end,
            label: format!(": {}", hint.set.inline(HINT_WIDTH)).into(),
            kind: Some(lsp::InlayHintKind::Type),
            tooltip: Some(markup(query, whole).into()),
            text_edits: None,
            padding_left: None,
            padding_right: None,
            data: None,
        });
    }
    Ok(Some(hints))
}

fn markup(query: &Query<'_, '_>, value: String) -> lsp::MarkupContent {
    let markdown = query.preferences.markdown;
    let kind = if markdown { lsp::MarkupKind::Markdown } else { lsp::MarkupKind::PlainText };
    lsp::MarkupContent { kind, value }
}

fn code(query: &Query<'_, '_>, text: &str) -> String {
    if !query.preferences.markdown {
        return text.into();
    }
    // The fence is longer than any run of backquotes in a string literal.
    let longest_run = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest_run.max(2) + 1);
    format!("{fence}imp\n{text}\n{fence}")
}
