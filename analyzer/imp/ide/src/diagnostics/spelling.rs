//! The warning for a constructor that is spelt almost like a function or a type.

use pleach_flow::{FileId, Misspelling, Report};
use pleach_lang::ItemKind;

use super::{Diagnostic, Severity};

pub(super) fn misspellings(report: &Report<'_>) -> Vec<Diagnostic> {
    let analysis = report.analysis();
    let mut warnings = Vec::new();
    for Misspelling { at, written, meant, kind } in analysis.misspellings() {
        let place = analysis.constructor_use(*at);
        if place.file != FileId::ROOT {
            continue;
        }
        let kind = if *kind == ItemKind::Type { "type" } else { "function" };
        let message =
            format!("`{written}` is a constructor, but is spelt almost like the {kind} `{meant}`");
        let warning = Diagnostic::new("similar-name", Severity::Warning, place, message);
        warnings.push(warning.with_help(format!("did you mean `{meant}`?")));
    }
    warnings
}
