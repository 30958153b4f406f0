//! The analysis's diagnostics, in the form that the client takes.

use std::collections::HashMap;

use gen_lsp_types::{self as lsp, DiagnosticSeverity, DiagnosticTag, Uri};
use pleach_flow::{Analysis, FileId};
use pleach_ide::{Diagnostic, Severity};

use crate::context::Context;

/// A longer path would bury the other diagnostics in an editor's list.
const MOST_STEPS: usize = 12;
const DEAD_CODE: [&str; 3] = ["unreachable-code", "unreachable-case", "unused-function"];

pub(crate) type ByFile = HashMap<Uri, Vec<lsp::Diagnostic>>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stage {
    /// What the sets say, with checks left open. Verdicts follow.
    Provisional,
    /// What the sets say, with no check left open.
    Complete,
    Verdicts,
}

/// The root file always has an entry.
pub(crate) fn by_file(analysis: &Analysis, context: &Context, found: &[Diagnostic]) -> ByFile {
    let uris: Vec<Uri> = analysis.files().map(|(_, it)| context.documents.uri(&it.path)).collect();
    let mut by_file = ByFile::from([(uris[FileId::ROOT.0].clone(), Vec::new())]);
    for diagnostic in found {
        let uri = uris[diagnostic.place.file.0].clone();
        by_file.entry(uri).or_default().push(convert(analysis, context, diagnostic));
    }
    by_file
}

pub(crate) fn internal_error(root: Uri) -> ByFile {
    let message = "the analysis met an internal error; please report it, with the server's log";
    let diagnostic = plain("internal-error", Severity::Error, message.into());
    ByFile::from([(root, vec![diagnostic])])
}

fn plain(code: &str, severity: Severity, message: String) -> lsp::Diagnostic {
    let severity = match severity {
        Severity::Error => DiagnosticSeverity::Error,
        Severity::Warning => DiagnosticSeverity::Warning,
        Severity::Note => DiagnosticSeverity::Information,
    };
    lsp::Diagnostic {
        severity: Some(severity),
        code: Some(lsp::Code::String(code.into())),
        source: Some("pleach".into()),
        message: lsp::Message::String(message),
        ..lsp::Diagnostic::default()
    }
}

fn convert(analysis: &Analysis, context: &Context, diagnostic: &Diagnostic) -> lsp::Diagnostic {
    let message = diagnostic.full_message(analysis);
    let mut converted = plain(diagnostic.code, diagnostic.severity, message);
    converted.range = context.range(analysis, diagnostic.place);
    if context.preferences.related_information {
        converted.related_information = Some(related(analysis, context, diagnostic));
    }
    if context.preferences.dims_dead_code && DEAD_CODE.contains(&diagnostic.code) {
        converted.tags = Some(vec![DiagnosticTag::Unnecessary]);
    }
    converted
}

fn related(
    analysis: &Analysis,
    context: &Context,
    diagnostic: &Diagnostic,
) -> Vec<lsp::DiagnosticRelatedInformation> {
    let mut places = diagnostic.related.clone();
    // The path starts where the first related place is.
    let steps = diagnostic
        .path
        .iter()
        .filter(|step| diagnostic.related.iter().all(|(place, _)| *place != step.place));
    for step in steps.take(MOST_STEPS) {
        places.push((step.place, format!("it {}", step.event)));
    }
    let convert = |(place, message)| lsp::DiagnosticRelatedInformation {
        location: context.location(analysis, place),
        message,
    };
    places.into_iter().map(convert).collect()
}
