//! What there is to say about a program, as plain data.

mod entries;
mod failures;
mod lints;
mod silence;
mod spelling;
mod static_errors;
mod wording;

use pleach_lang::{Span, ir::Failure};

pub(crate) use self::{
    failures::{Alarm, LONGEST_VALUE},
    spelling::misspellings,
    wording::Wording,
};
use crate::{
    Analysis, PathStep, Place, Replay, Report, Stage,
    db::Item,
    generate::template,
    in_time,
    items::{function, scope, source_map},
    verdict::{Verdict, decide},
};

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

impl<'a> Report<'a> {
    /// What the sets alone say, which is quick: every check that they do not clear is a warning.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        self.db.meter().during(Stage::Report, || {
            let (alarms, silenced) = self.audible_alarms();
            self.with_lints(
                alarms.iter().map(|alarm| self.describe(alarm, None)).collect(),
                &silenced,
            )
        })
    }

    /// The same, after trying to prove or refute each of those checks.
    pub fn findings(&self) -> Findings {
        in_time(|| self.decided_findings()).unwrap_or_else(|cause| Findings {
            diagnostics: vec![self.analysis.out_of_time(cause)],
            tally: Tally { undecided: self.check_count(&[]), ..Tally::default() },
        })
    }

    fn decided_findings(&self) -> Findings {
        self.db.meter().during(Stage::Report, || {
            let (alarms, silenced) = self.audible_alarms();
            let mut failures = Vec::new();
            if !alarms.is_empty() {
                let mut runner = self.analysis.runner();
                for (alarm, verdict) in alarms.iter().zip(decide(self, &mut runner, &alarms)) {
                    match verdict {
                        Verdict::Proved => {}
                        Verdict::Fails(run) => {
                            failures.push(self.describe(alarm, Some((&runner, &run))))
                        }
                        Verdict::Undecided { proof_ran_out } => {
                            failures.push(self.undecided(alarm, proof_ran_out))
                        }
                    }
                }
            }
            let failing = failures.iter().filter(|failure| failure.run.is_some()).count();
            let proved = self.check_count(&alarms).saturating_sub(failures.len() + silenced.len());
            let tally = Tally {
                proved,
                failing,
                undecided: failures.len() - failing,
                silenced: silenced.len(),
            };
            Findings { diagnostics: self.with_lints(failures, &silenced), tally }
        })
    }

    /// The alarms that no comment silences, and the places of the others.
    fn audible_alarms(&self) -> (Vec<Alarm<'a>>, Vec<Place>) {
        let place = |alarm: &Alarm<'_>| {
            self.analysis.place(alarm.item, source_map(self.db, alarm.item).site(alarm.site))
        };
        let (silenced, audible): (Vec<_>, _) = self
            .alarms()
            .into_iter()
            .partition(|alarm| self.analysis.is_silenced(place(alarm), alarm.failure.code()));
        (audible, silenced.iter().map(place).collect())
    }

    /// In a function that no entry reaches, only the checks that certainly fail are looked at.
    fn check_count(&self, alarms: &[Alarm<'_>]) -> usize {
        let is_speculative = |item: Item| self.reached(item).is_speculative;
        let reached = scope(self.db).functions.iter().filter(|&&item| !is_speculative(item));
        reached.map(|&item| template(self.db, item).check_sites.len()).sum::<usize>()
            + alarms.iter().filter(|alarm| is_speculative(alarm.item)).count()
    }

    fn undecided(&self, alarm: &Alarm<'a>, proof_ran_out: bool) -> Diagnostic {
        let options = self.analysis.options();
        let more = format!("`--budget {}`", options.budget.saturating_mul(10));
        let (proof, help) = match () {
            () if options.is_past_deadline() => {
                ("the time ran out", "`--timeout` allows more".to_owned())
            }
            () if options.classic => (
                "`--classic` tries no further proof",
                "leave out `--classic` for a sharper analysis".to_owned(),
            ),
            () if proof_ran_out => (
                "the proof ran out of budget",
                format!("{more} allows ten times the work for both"),
            ),
            () => ("no proof was found", format!("{more} searches ten times as long")),
        };
        let mut diagnostic = self.describe(alarm, None);
        let search = if options.is_past_deadline() {
            ""
        } else {
            ", and the search for a failing run used up its budget"
        };
        diagnostic.notes.push(format!("undecided: {proof}{search}"));
        diagnostic.with_help(help)
    }

    fn with_lints(&self, failures: Vec<Diagnostic>, silenced: &[Place]) -> Vec<Diagnostic> {
        let places: Vec<Place> =
            failures.iter().map(|failure| failure.place).chain(silenced.iter().copied()).collect();
        let mut diagnostics = self.budget_notes();
        self.lint(&places, &mut diagnostics);
        diagnostics.extend(self.misspellings());
        diagnostics
            .retain(|diagnostic| !self.analysis.is_silenced(diagnostic.place, diagnostic.code));
        diagnostics.extend(failures);
        diagnostics.sort_by_key(|diagnostic| (diagnostic.place, diagnostic.code));
        diagnostics
    }

    fn budget_notes(&self) -> Vec<Diagnostic> {
        let note = |item: Item, message: String| {
            let (function, map) = (function(self.db, item), source_map(self.db, item));
            let span = map
                .name
                .or_else(|| Some(map.header(*function.body.first()?)))
                .unwrap_or(Span::default());
            Diagnostic::new("budget", Severity::Note, self.analysis.place(item, span), message)
                .with_help("the result is still sound; `--budget 10` allows ten times the work")
        };
        let mut notes: Vec<_> = self.imprecise.iter().map(|&item| {
            let name = function(self.db, item).name.as_ref().map_or("the main program".into(), |name| format!("`{name}`"));
            note(item, format!("some sets in {name} are larger than they need be: solving it took too much work"))
        }).collect();
        if self.merged {
            let message = "there are too many different calls to keep apart, so functions with many calls below them are analysed once for all their callers";
            notes.push(note(scope(self.db).functions[0], message.into()));
        }
        notes
    }
}
