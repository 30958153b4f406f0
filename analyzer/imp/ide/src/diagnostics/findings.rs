//! All the diagnostics of a solved program, and the count of its checks.

use pleach_flow::{Alarm, Item, Place, Report, Stage, in_time};
use pleach_runner::Runner;
use pleach_verdict::{Verdict, decide};

use super::{
    Diagnostic, Severity, budget::budget_notes, doubts::undecided, failures::describe, lints::lint,
    silence::is_silenced, spelling::misspellings, static_errors::out_of_time,
};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Findings {
    /// Notes on the budget, then the rest in source order. Static errors are apart.
    pub diagnostics: Vec<Diagnostic>,
    pub tally: Tally,
}

/// What became of the checks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub proved: usize,
    pub failing: usize,
    pub undecided: usize,
    /// Not cleared by the sets, and allowed by a comment.
    pub silenced: usize,
}

/// What the sets alone say, which is quick: every check that they do not clear is a warning.
pub fn diagnostics(report: &Report<'_>) -> Vec<Diagnostic> {
    report.analysis().meter().during(Stage::Report, || {
        let Alarms { audible, silenced } = Alarms::new(report);
        let warnings = audible.iter().map(|alarm| describe(report, alarm, None)).collect();
        with_lints(report, warnings, &silenced)
    })
}

/// The same, after trying to prove or refute each of those checks.
pub fn findings(report: &Report<'_>) -> Findings {
    in_time(|| decided_findings(report)).unwrap_or_else(|cause| Findings {
        diagnostics: vec![out_of_time(cause)],
        tally: Tally { undecided: check_count(report, &[]), ..Tally::default() },
    })
}

fn decided_findings(report: &Report<'_>) -> Findings {
    report.analysis().meter().during(Stage::Report, || {
        let Alarms { audible, silenced } = Alarms::new(report);
        let failures = unproved(report, &audible);
        let failing = failures.iter().filter(|failure| failure.run.is_some()).count();
        let proved = check_count(report, &audible).saturating_sub(failures.len() + silenced.len());
        let tally = Tally {
            proved,
            failing,
            undecided: failures.len() - failing,
            silenced: silenced.len(),
        };
        Findings { diagnostics: with_lints(report, failures, &silenced), tally }
    })
}

/// A diagnostic for each alarm that is not proved to be false.
fn unproved<'a>(report: &Report<'a>, alarms: &[Alarm<'a>]) -> Vec<Diagnostic> {
    if alarms.is_empty() {
        return Vec::new();
    }
    let mut runner = Runner::new(report.analysis());
    let verdicts = decide(report, &mut runner, alarms);
    let decided = alarms.iter().zip(&verdicts);
    decided
        .filter_map(|(alarm, verdict)| describe_verdict(report, &runner, alarm, verdict))
        .collect()
}

/// There is nothing to say of a check that is proved.
pub(crate) fn describe_verdict<'a>(
    report: &Report<'a>,
    runner: &Runner<'a>,
    alarm: &Alarm<'a>,
    verdict: &Verdict,
) -> Option<Diagnostic> {
    match verdict {
        Verdict::Proved => None,
        Verdict::Fails(run) => Some(describe(report, alarm, Some((runner, run)))),
        Verdict::Undecided(doubt) => Some(undecided(report, runner, alarm, doubt)),
    }
}

struct Alarms<'a> {
    /// Those that no comment silences.
    audible: Vec<Alarm<'a>>,
    /// The places of the others.
    silenced: Vec<Place>,
}

impl<'a> Alarms<'a> {
    fn new(report: &Report<'a>) -> Self {
        let analysis = report.analysis();
        let mut audible = Vec::new();
        let mut silenced = Vec::new();
        for alarm in report.alarms() {
            let span = analysis.source_map(alarm.item).site(alarm.site);
            let place = analysis.place(alarm.item, span);
            if is_silenced(analysis, place, alarm.failure.code()) {
                silenced.push(place);
            } else {
                audible.push(alarm);
            }
        }
        Self { audible, silenced }
    }
}

/// In a function that no entry reaches, only the checks that certainly fail are looked at.
fn check_count(report: &Report<'_>, alarms: &[Alarm<'_>]) -> usize {
    let analysis = report.analysis();
    let is_speculative = |item: Item| report.reached(item).is_speculative;
    let mut count = alarms.iter().filter(|alarm| is_speculative(alarm.item)).count();
    for &item in &analysis.scope().functions {
        if !is_speculative(item) {
            count += analysis.template(item).check_sites.len();
        }
    }
    count
}

fn with_lints(
    report: &Report<'_>,
    failures: Vec<Diagnostic>,
    silenced: &[Place],
) -> Vec<Diagnostic> {
    let analysis = report.analysis();
    let mut places: Vec<Place> = failures.iter().map(|failure| failure.place).collect();
    places.extend_from_slice(silenced);
    let has_warnings = failures.iter().any(|failure| failure.severity == Severity::Warning);
    let mut diagnostics = budget_notes(report, has_warnings);
    lint(report, &places, &mut diagnostics);
    diagnostics.extend(misspellings(report));
    diagnostics.retain(|diagnostic| !is_silenced(analysis, diagnostic.place, diagnostic.code));
    diagnostics.extend(failures);
    // A note on the budget explains the warnings, so it comes before them.
    diagnostics
        .sort_by_key(|diagnostic| (diagnostic.code != "budget", diagnostic.place, diagnostic.code));
    diagnostics
}
