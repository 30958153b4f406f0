//! What there is to say about a program, as plain data.

mod entries;
mod failures;
mod lints;
mod runs;
mod silence;
mod spelling;
mod static_errors;
mod wording;

use pleach_flow::{Alarm, Analysis, Item, Place, Report, Stage, in_time};
use pleach_lang::{Span, ir::Failure};
use pleach_verdict::{Runner, Verdict, decide};

use self::{failures::describe, lints::lint, spelling::misspellings, static_errors::out_of_time};
pub(crate) use self::{failures::excerpt, silence::is_silenced};
pub use self::{
    runs::{Replay, describe_failed_run},
    static_errors::{checked_report, limit_errors, static_errors},
};
use crate::explain::PathStep;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub code: &'static str,
    pub severity: Severity,
    pub message: String,
    pub place: Place,
    /// What to write at `place`.
    pub label: Option<String>,
    pub related: Vec<(Place, String)>,
    pub notes: Vec<String>,
    pub help: Option<String>,
    /// A smallest offending value.
    pub value: Option<String>,
    /// How that value gets here.
    pub path: Vec<PathStep>,
    /// A run that fails here. A failure is an error exactly if it has one.
    pub run: Option<Replay>,
}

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

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Note,
    Warning,
    Error,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}

impl Diagnostic {
    pub fn new(
        code: &'static str,
        severity: Severity,
        place: Place,
        message: impl Into<String>,
    ) -> Self {
        let (label, related, notes, help, value, path, run) = Default::default();
        Self {
            code,
            severity,
            message: message.into(),
            place,
            label,
            related,
            notes,
            help,
            value,
            path,
            run,
        }
    }

    pub fn is_failure(&self) -> bool {
        Failure::ALL.iter().any(|failure| failure.code() == self.code)
    }

    /// The message with all that goes with it, a line for each, for where there is room only for text.
    pub fn full_message(&self, analysis: &Analysis) -> String {
        let command =
            self.run.iter().map(|run| format!("to see it fail: {}", run.command(analysis)));
        let lines = [&self.message].into_iter().chain(&self.notes).chain(&self.help);
        Vec::from_iter(lines.cloned().chain(command)).join("\n")
    }

    pub(crate) fn with_label(self, label: impl Into<String>) -> Self {
        Self { label: Some(label.into()), ..self }
    }

    pub(crate) fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }
}

impl Diagnostic {
    /// The path in one line, if it has more to say than where the value is made.
    pub fn route(&self, analysis: &Analysis) -> Option<String> {
        const MOST_STOPS: usize = 8;
        let stop = |step: &PathStep| {
            let file = analysis.file(step.place.file);
            let line = file.line_of(step.place.start);
            if step.place.file == self.place.file {
                line.to_string()
            } else {
                format!("{}:{line}", file.path.display())
            }
        };
        let end = PathStep { place: self.place, event: String::new() };
        let mut stops: Vec<String> = self.path.iter().chain([&end]).map(stop).collect();
        stops.dedup();
        if stops.len() > MOST_STOPS {
            stops.splice(MOST_STOPS / 2..=stops.len() - MOST_STOPS / 2, ["…".to_owned()]);
        }
        (stops.len() > 2).then(|| format!("the value passes through lines {}", stops.join(" → ")))
    }
}

/// What the sets alone say, which is quick: every check that they do not clear is a warning.
pub fn diagnostics(report: &Report<'_>) -> Vec<Diagnostic> {
    let analysis = report.analysis();
    analysis.meter().during(Stage::Report, || {
        let (alarms, silenced) = audible_alarms(report);
        with_lints(
            report,
            alarms.iter().map(|alarm| describe(report, alarm, None)).collect(),
            &silenced,
        )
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
    let analysis = report.analysis();
    analysis.meter().during(Stage::Report, || {
        let (alarms, silenced) = audible_alarms(report);
        let mut failures = Vec::new();
        if !alarms.is_empty() {
            let mut runner = Runner::new(analysis);
            for (alarm, verdict) in alarms.iter().zip(decide(report, &mut runner, &alarms)) {
                match verdict {
                    Verdict::Proved => {}
                    Verdict::Fails(run) => {
                        failures.push(describe(report, alarm, Some((&runner, &run))))
                    }
                    Verdict::Undecided { proof_ran_out } => {
                        failures.push(undecided(report, alarm, proof_ran_out))
                    }
                }
            }
        }
        let failing = failures.iter().filter(|failure| failure.run.is_some()).count();
        let proved = check_count(report, &alarms).saturating_sub(failures.len() + silenced.len());
        let tally = Tally {
            proved,
            failing,
            undecided: failures.len() - failing,
            silenced: silenced.len(),
        };
        Findings { diagnostics: with_lints(report, failures, &silenced), tally }
    })
}

/// The alarms that no comment silences, and the places of the others.
fn audible_alarms<'a>(report: &Report<'a>) -> (Vec<Alarm<'a>>, Vec<Place>) {
    let analysis = report.analysis();
    let place = |alarm: &Alarm<'_>| {
        analysis.place(alarm.item, analysis.source_map(alarm.item).site(alarm.site))
    };
    let (silenced, audible): (Vec<_>, _) = report
        .alarms()
        .into_iter()
        .partition(|alarm| is_silenced(analysis, place(alarm), alarm.failure.code()));
    (audible, silenced.iter().map(place).collect())
}

/// In a function that no entry reaches, only the checks that certainly fail are looked at.
fn check_count(report: &Report<'_>, alarms: &[Alarm<'_>]) -> usize {
    let analysis = report.analysis();
    let is_speculative = |item: Item| report.reached(item).is_speculative;
    let reached = analysis.scope().functions.iter().filter(|&&item| !is_speculative(item));
    reached.map(|&item| analysis.template(item).check_sites.len()).sum::<usize>()
        + alarms.iter().filter(|alarm| is_speculative(alarm.item)).count()
}

fn undecided<'a>(report: &Report<'a>, alarm: &Alarm<'a>, proof_ran_out: bool) -> Diagnostic {
    let analysis = report.analysis();
    let options = analysis.options();
    let more = format!("`--budget {}`", options.budget.saturating_mul(10));
    let (proof, help) = match () {
        () if options.is_past_deadline() => {
            ("the time ran out", "`--timeout` allows more".to_owned())
        }
        () if options.classic => (
            "`--classic` tries no further proof",
            "leave out `--classic` for a sharper analysis".to_owned(),
        ),
        () if proof_ran_out => {
            ("the proof ran out of budget", format!("{more} allows ten times the work for both"))
        }
        () => ("no proof was found", format!("{more} searches ten times as long")),
    };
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
    let places: Vec<Place> =
        failures.iter().map(|failure| failure.place).chain(silenced.iter().copied()).collect();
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
    let note = |item: Item, message: String| {
        let (function, map) = (analysis.function(item), analysis.source_map(item));
        let span = map
            .name
            .or_else(|| Some(map.header(*function.body.first()?)))
            .unwrap_or(Span::default());
        Diagnostic::new("budget", Severity::Note, analysis.place(item, span), message)
            .with_help("the result is still sound; `--budget 10` allows ten times the work")
    };
    let mut notes: Vec<_> = report.imprecise().map(|item| {
        let name = analysis.function(item).name.as_ref().map_or("the main program".into(), |name| format!("`{name}`"));
        note(item, format!("some sets in {name} are larger than they need be: solving it took too much work"))
    }).collect();
    if report.is_merged() {
        let message = "there are too many different calls to keep apart, so functions with many calls below them are analysed once for all their callers";
        notes.push(note(analysis.scope().functions[0], message.into()));
    }
    notes
}
