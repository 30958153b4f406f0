//! All the diagnostics of a solved program, and the count of its checks.

use pleach_flow::{Alarm, Item, Place, Report, Stage, in_time};
use pleach_verdict::{Runner, Verdict, decide};

use super::{
    Diagnostic, Severity, failures::describe, lints::lint, silence::is_silenced,
    spelling::misspellings, static_errors::out_of_time,
};

/// How much more budget a help suggests. Its text spells this out as "ten times".
const BUDGET_FACTOR: u64 = 10;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Findings {
    /// In source order. Static errors are apart.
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
    let mut failures = Vec::new();
    for (alarm, verdict) in alarms.iter().zip(verdicts) {
        match verdict {
            Verdict::Proved => {}
            Verdict::Fails(run) => failures.push(describe(report, alarm, Some((&runner, &run)))),
            Verdict::Undecided { proof_ran_out } => {
                failures.push(undecided(report, alarm, proof_ran_out));
            }
        }
    }
    failures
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

fn undecided<'a>(report: &Report<'a>, alarm: &Alarm<'a>, proof_ran_out: bool) -> Diagnostic {
    let analysis = report.analysis();
    let options = analysis.options();
    let more = format!("`--budget {}`", options.budget.saturating_mul(BUDGET_FACTOR));
    let proof;
    let help;
    if options.is_past_deadline() {
        proof = "the time ran out";
        help = "`--timeout` allows more".to_owned();
    } else if options.classic {
        proof = "`--classic` tries no further proof";
        help = "leave out `--classic` for a sharper analysis".to_owned();
    } else if proof_ran_out {
        proof = "the proof ran out of budget";
        help = format!("{more} allows ten times the work for both");
    } else {
        proof = "no proof was found";
        help = format!("{more} searches ten times as long");
    }
    let mut diagnostic = describe(report, alarm, None);
    let search = if options.is_past_deadline() {
        ""
    } else {
        ", and the search for a failing run used up its budget"
    };
    diagnostic.notes.push(format!("undecided: {proof}{search}"));
    diagnostic.with_help(help)
}

fn with_lints(
    report: &Report<'_>,
    failures: Vec<Diagnostic>,
    silenced: &[Place],
) -> Vec<Diagnostic> {
    let analysis = report.analysis();
    let mut places: Vec<Place> = failures.iter().map(|failure| failure.place).collect();
    places.extend_from_slice(silenced);
    let mut diagnostics = budget_notes(report);
    lint(report, &places, &mut diagnostics);
    diagnostics.extend(misspellings(report));
    diagnostics.retain(|diagnostic| !is_silenced(analysis, diagnostic.place, diagnostic.code));
    diagnostics.extend(failures);
    diagnostics.sort_by_key(|diagnostic| (diagnostic.place, diagnostic.code));
    diagnostics
}

fn budget_notes(report: &Report<'_>) -> Vec<Diagnostic> {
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
        notes.push(budget_note(report, item, &message));
    }
    if report.is_merged() {
        let message = "there are too many different calls to keep apart, so functions with many \
                       calls below them are analysed once for all their callers";
        let main = analysis.scope().functions[0];
        notes.push(budget_note(report, main, message));
    }
    notes
}

/// It stands at the function's name, or at the first statement of the main program.
fn budget_note(report: &Report<'_>, item: Item, message: &str) -> Diagnostic {
    let analysis = report.analysis();
    let map = analysis.source_map(item);
    let first_header = || analysis.function(item).body.first().map(|&stmt| map.header(stmt));
    let span = map.name.or_else(first_header).unwrap_or_default();
    Diagnostic::new("budget", Severity::Note, analysis.place(item, span), message)
        .with_help("the result is still sound; `--budget 10` allows ten times the work")
}
