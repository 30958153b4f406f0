//! The notes that say where the sets gave up precision.

use pleach_flow::{Item, Report};

use super::{Diagnostic, Severity};

/// How much more budget a help suggests. Its text spells this out as "ten times".
pub(super) const BUDGET_FACTOR: u64 = 10;

/// More budget is suggested only if there are warnings that it might clear.
pub(super) fn budget_notes(report: &Report<'_>, has_warnings: bool) -> Vec<Diagnostic> {
    let analysis = report.analysis();
    let mut notes = Vec::new();
    for item in report.imprecise() {
        let name = match &analysis.function(item).name {
            Some(name) => format!("`{name}`"),
            None => "the main program".to_owned(),
        };
        let message = format!(
            "some sets in {name} are larger than they need be: solving it took too much work"
        );
        let can_help = has_warnings && report.ran_out_of_steps(item);
        notes.push(budget_note(report, item, &message, can_help));
    }
    if report.is_merged() {
        let message = "there are too many different calls to keep apart, so functions with many \
                       calls below them are analysed once for all their callers";
        let main = analysis.scope().functions[0];
        notes.push(budget_note(report, main, message, has_warnings));
    }
    notes
}

/// It stands at the function's name, or at the first statement of the main program.
fn budget_note(report: &Report<'_>, item: Item, message: &str, can_help: bool) -> Diagnostic {
    let analysis = report.analysis();
    let options = analysis.options();
    let map = analysis.source_map(item);
    let first_header = || analysis.function(item).body.first().map(|&stmt| map.header(stmt));
    let span = map.name.or_else(first_header).unwrap_or_default();
    let mut help = "the result is still sound".to_owned();
    // More work is of no use to a run that is already out of time.
    if can_help
        && !options.is_past_deadline()
        && let Some(more) = options.budget.checked_mul(BUDGET_FACTOR)
    {
        help += &format!("; `--budget {more}` allows ten times the work");
    }
    Diagnostic::new("budget", Severity::Note, analysis.place(item, span), message).with_help(help)
}
