//! Errors that leave a program without a meaning.

use pleach_flow::{Analysis, FileId, OutOfTime, Place, ProgramError, Report};
use pleach_lang::StaticError;

use super::{Diagnostic, Severity};

/// The solved program, or the errors that make its results meaningless.
pub fn checked_report(analysis: &Analysis) -> Result<Report<'_>, Vec<Diagnostic>> {
    let errors = static_errors(analysis);
    if !errors.is_empty() {
        return Err(errors);
    }
    let report = analysis.try_report().map_err(|cause| vec![out_of_time(cause)])?;
    let errors = limit_errors(&report);
    if !errors.is_empty() {
        return Err(errors);
    }
    Ok(report)
}

/// It is about the whole program, so it stands at the start of the file.
pub(super) fn out_of_time(cause: OutOfTime) -> Diagnostic {
    let start = Place { file: FileId::ROOT, start: 0, end: 0 };
    error(StaticError::LIMIT_EXCEEDED, start, cause.to_string())
        .with_label("nothing in this program is decided")
        .with_help("`--timeout` allows more")
}

/// In source order. A program that has any has no meaning, and cannot be run.
pub fn static_errors(analysis: &Analysis) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    for ProgramError { code, message, place, related, help } in analysis.errors() {
        errors.push(Diagnostic { related, help, ..error(code, place, message) });
    }
    errors
}

/// The written sets that were too costly to work out. If there is one, nothing else in this
/// report can be relied on.
pub fn limit_errors(report: &Report<'_>) -> Vec<Diagnostic> {
    let analysis = report.analysis();
    let mut errors = Vec::new();
    for (item, flags) in report.notable() {
        if !flags.is_too_complex() {
            continue;
        }
        let Some(set) = analysis.template(item).too_complex else { continue };
        let place = analysis.place(item, analysis.source_map(item).set(set));
        let message = "this set is too complex to work out";
        let help =
            "use fewer `~`, `&` and nested types in it, or allow more work with `--budget 10`";
        errors.push(error(StaticError::LIMIT_EXCEEDED, place, message).with_help(help));
    }
    errors
}

fn error(code: &'static str, place: Place, message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(code, Severity::Error, place, message)
}
