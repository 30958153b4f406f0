//! Edits that write down what the analysis knows.

use pleach_automata::StateId;
use pleach_flow::{FileId, Place, Report};
use pleach_lang::{
    Span,
    ir::{Failure, Site},
};

use super::{
    Completion, Fix,
    completion::{Roots, roots},
    declaration::declaration,
};

/// The fixes for a `match` header or a function heading that touches a range of the root file.
pub fn fixes(report: &Report<'_>, range: std::ops::Range<usize>) -> Vec<Fix> {
    let analysis = report.analysis();
    let touches = |place: Place| {
        place.file == FileId::ROOT && place.start <= range.end && range.start <= place.end
    };
    let mut fixes = Vec::new();
    for alarm in report.alarms().iter().filter(|alarm| alarm.failure == Failure::NoMatch) {
        let Site::Stmt(stmt) = alarm.site else { continue };
        let map = analysis.source_map(alarm.item);
        if !touches(analysis.place(alarm.item, map.header(stmt))) {
            continue;
        }
        let statement = analysis.place(alarm.item, map.stmt(stmt));
        let offending = analysis.sets().store().union(&alarm.offending());
        if let Some(fix) = missing_cases(report, statement, offending) {
            fixes.push(fix);
        }
    }
    for item in analysis.items_in(range.clone()) {
        let Some(close) = analysis.source_map(item).params_close else { continue };
        let heading = analysis.place(item, Span { start: 0, ..close });
        if touches(heading)
            && let Some(fix) = declaration(report, item)
        {
            fixes.push(fix);
        }
    }
    fixes
}

fn missing_cases(report: &Report<'_>, statement: Place, offending: StateId) -> Option<Fix> {
    let analysis = report.analysis();
    let file = analysis.file(FileId::ROOT);
    let Roots { constructors, has_others } = roots(report, offending);
    let patterns: Vec<String> = if has_others {
        vec!["_".into()]
    } else {
        constructors.into_iter().map(pattern_for).collect()
    };
    let end = statement.start + analysis.text(statement).strip_suffix("end")?.len();
    let before = &file.text[file.line_range(file.line_of(end))?.start..end];
    let separator = if before.trim().is_empty() {
        format!("{}{before}", file.line_ending())
    } else {
        " ".into()
    };
    let cases =
        patterns.iter().map(|pattern| format!("case {pattern} then skip{separator}")).collect();
    let title = if patterns.len() == 1 { "Add the missing case" } else { "Add the missing cases" };
    Some(Fix {
        title: title.into(),
        mends: Some(Failure::NoMatch.code()),
        insertions: vec![(end, cases)],
    })
}

/// The pattern that matches every value with a constructor at its root.
fn pattern_for(Completion { name, arity, .. }: Completion) -> String {
    match (name.as_str(), arity) {
        ("nil", 0) => "[]".into(),
        ("cons", 2) => "_ :: _".into(),
        (_, 0) => name,
        _ => format!("{name}({})", vec!["_"; arity].join(", ")),
    }
}
