//! What there is to say about a program, as plain data.

mod budget;
mod doubts;
mod entries;
mod failures;
mod findings;
mod lints;
mod runs;
mod silence;
mod spelling;
mod static_errors;
mod wording;

use pleach_flow::{Analysis, Place};
use pleach_lang::ir::Failure;

pub(crate) use self::{
    doubts::missing_fact, findings::describe_verdict, silence::is_silenced, wording::excerpt,
};
pub use self::{
    findings::{Findings, Tally, diagnostics, findings},
    runs::{Replay, describe_failed_run},
    static_errors::{checked_report, limit_errors, static_errors},
};
use crate::explain::PathStep;

/// A route with more lines than this does not fit in a note, so its middle is left out.
const LONGEST_ROUTE: usize = 8;
/// A route with fewer lines has only the origin and the failure, which are both shown already.
const SHORTEST_ROUTE: usize = 3;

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
        Self {
            code,
            severity,
            message: message.into(),
            place,
            label: None,
            related: Vec::new(),
            notes: Vec::new(),
            help: None,
            value: None,
            path: Vec::new(),
            run: None,
        }
    }

    pub fn is_failure(&self) -> bool {
        Failure::ALL.iter().any(|failure| failure.code() == self.code)
    }

    /// The message with all that goes with it, a line for each, for where there is room only for
    /// text.
    pub fn full_message(&self, analysis: &Analysis) -> String {
        let mut lines = vec![self.message.clone()];
        lines.extend_from_slice(&self.notes);
        if let Some(help) = &self.help {
            lines.push(help.clone());
        }
        if let Some(run) = &self.run {
            lines.push(format!("to see it fail: {}", run.command(analysis)));
        }
        lines.join("\n")
    }

    pub(crate) fn with_label(self, label: impl Into<String>) -> Self {
        Self { label: Some(label.into()), ..self }
    }

    pub(crate) fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// The path in one line, if it has more to say than where the value is made.
    pub fn route(&self, analysis: &Analysis) -> Option<String> {
        let mut lines = Vec::new();
        for step in &self.path {
            lines.push(self.line_name(analysis, step.place));
        }
        lines.push(self.line_name(analysis, self.place));
        lines.dedup();
        if lines.len() < SHORTEST_ROUTE {
            return None;
        }
        if lines.len() > LONGEST_ROUTE {
            let half = LONGEST_ROUTE / 2;
            lines.splice(half..=lines.len() - half, ["…".to_owned()]);
        }
        Some(format!("the value passes through lines {}", lines.join(" → ")))
    }

    /// The line's number, after its file's path if that is not this diagnostic's file.
    fn line_name(&self, analysis: &Analysis, place: Place) -> String {
        let file = analysis.file(place.file);
        let line = file.line_of(place.start);
        if place.file == self.place.file {
            line.to_string()
        } else {
            format!("{}:{line}", file.path.display())
        }
    }
}
