//! What there is to say about a program, as plain data.

mod failures;
mod lints;
mod spelling;
mod static_errors;
mod wording;

use pleach_lang::Span;

pub(crate) use self::{failures::LONGEST_VALUE, wording::Wording};
use crate::{
    Place, Report, Stage,
    db::Item,
    items::{function, scope, source_map},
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
    pub(crate) fn new(
        code: &'static str,
        severity: Severity,
        place: Place,
        message: impl Into<String>,
    ) -> Self {
        let (label, related, notes, help, value) = Default::default();
        Self { code, severity, message: message.into(), place, label, related, notes, help, value }
    }

    pub(crate) fn with_label(self, label: impl Into<String>) -> Self {
        Self { label: Some(label.into()), ..self }
    }

    pub(crate) fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }
}

impl Report<'_> {
    /// Possible failures, lints and notes on precision, in source order. Static errors are apart.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
self.db.meter().during(Stage::Report, || self.diagnose())
}

fn diagnose(&self) -> Vec<Diagnostic> {
        let alarms = self.alarms();
        let mut diagnostics: Vec<_> = alarms.iter().map(|alarm| self.describe(alarm)).collect();
        let failures: Vec<Place> = diagnostics.iter().map(|diagnostic| diagnostic.place).collect();
self.lint(&failures, &mut diagnostics);
        diagnostics.extend(self.misspellings());
        diagnostics.extend(self.budget_notes());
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
        let imprecise = self.contexts.keys().filter(|context| context.findings(self.db).imprecise);
        let imprecise: indexmap::IndexSet<Item> =
            imprecise.map(|context| context.item(self.db)).collect();
        let mut notes: Vec<_> = imprecise.into_iter().map(|item| {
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
