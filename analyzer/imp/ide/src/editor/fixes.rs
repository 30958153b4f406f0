//! Edits that write down what the analysis knows.

use pleach_flow::{FileId, Place, Report};
use pleach_lang::ir::{Failure, Site};

use super::{Completion, completion::roots, declaration::declaration};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    /// The code of the diagnostic that it mends, if any.
    pub mends: Option<&'static str>,
    /// Texts to insert in the root file, each at its offset.
    pub insertions: Vec<(usize, String)>,
}

/// The fixes for a `match` header or a function heading that touches a range of the root file.
pub fn fixes(report: &Report<'_>, range: std::ops::Range<usize>) -> Vec<Fix> {
    let analysis = report.analysis();
    let touches = |place: Place| {
        place.file == FileId::ROOT && place.start <= range.end && range.start <= place.end
    };
    let mut fixes = Vec::new();
    for alarm in report.alarms().iter().filter(|alarm| alarm.failure == Failure::NoMatch) {
        let (map, Site::Stmt(stmt)) = (analysis.source_map(alarm.item), alarm.site) else {
            continue;
        };
        if touches(analysis.place(alarm.item, map.header(stmt))) {
            let offending = analysis.sets().store().union(&alarm.offending());
            fixes.extend(missing_cases(
                report,
                analysis.place(alarm.item, map.stmt(stmt)),
                offending,
            ));
        }
    }
    for item in analysis.items_in(range.clone()) {
        let heading = analysis
            .source_map(item)
            .params_close
            .map(|close| analysis.place(item, pleach_lang::Span { start: 0, ..close }));
        fixes.extend(
            heading.filter(|&heading| touches(heading)).and_then(|_| declaration(report, item)),
        );
    }
    fixes
}

fn missing_cases(
    report: &Report<'_>,
    statement: Place,
    offending: pleach_automata::StateId,
) -> Option<Fix> {
    let analysis = report.analysis();
    let (file, (roots, has_others)) = (analysis.file(FileId::ROOT), roots(report, offending));
    let pattern = |Completion { name, arity, .. }: Completion| match (name.as_str(), arity) {
        ("nil", 0) => "[]".into(),
        ("cons", 2) => "_ :: _".into(),
        (_, 0) => name,
        _ => format!("{name}({})", vec!["_"; arity].join(", ")),
    };
    let patterns: Vec<String> =
        if has_others { vec!["_".into()] } else { roots.into_iter().map(pattern).collect() };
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
