//! The warning for a constructor that is spelt almost like a function or a type.

use pleach_flow::{FileId, Misspelling, Report};
use pleach_lang::ItemKind;

use super::{Diagnostic, Severity};

pub(super) fn misspellings(report: &Report<'_>) -> impl Iterator<Item = Diagnostic> {
    let analysis = report.analysis();
    let diagnostics =
        analysis.misspellings().iter().map(|Misspelling { at, written, meant, kind }| {
            let kind = if *kind == ItemKind::Type { "type" } else { "function" };
            let message = format!(
                "`{written}` is a constructor, but is spelt almost like the {kind} `{meant}`"
            );
            Diagnostic::new(
                "similar-name",
                Severity::Warning,
                analysis.constructor_use(*at),
                message,
            )
            .with_help(format!("did you mean `{meant}`?"))
        });
    diagnostics.filter(|diagnostic| diagnostic.place.file == FileId::ROOT)
}
