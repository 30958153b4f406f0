//! What a person is told about a Pleach program: diagnostics, explanations and an editor's answers.
//!
//! Each function takes an analysis or its report, and gives plain data for the command line and the
//! language server to present.
//!
//! This crate is internal to the `pleach` command, and its items may change in any release.

#![doc(hidden)]

mod diagnostics;
mod editor;
mod explain;
mod export;
mod reasons;
mod set_names;
mod survey;

pub use diagnostics::{
    Diagnostic, Findings, Replay, Severity, Tally, checked_report, describe_failed_run,
    diagnostics, findings, limit_errors, static_errors,
};
pub use editor::{
    CallHelp, Completion, Definition, Fix, Hint, Hover, Meaning, NameKind, Occurrence, call_help,
    completions, definitions, fixes, hints, hover, name_at, names_in, occurrences, rename_obstacle,
};
pub use explain::{ExplainError, Explanation, PathStep, explain};
pub use export::{ConstraintForm, constraints};
pub use reasons::{Reasons, reasons};
pub use survey::{CheckVerdict, Derivation, Environment, StopKind, Survey, SurveyedCheck, survey};
