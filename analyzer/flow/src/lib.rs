//! Set-based analysis of Pleach programs.
//!
//! An [`Analysis`] holds one program and follows its edits. Its [`Report`] gives diagnostics and
//! value sets as plain data, which the command line and the language server present.
//!
//! This crate is internal to the `pleach` command, and its items may change in any release.

#![doc(hidden)]

mod analysis;
mod db;
mod deadline;
mod diagnostics;
mod disk;
mod execute;
mod export;
mod generate;
mod ide;
mod items;
mod meter;
mod naming;
mod parallel;
mod path;
mod plan;
mod program;
mod report;
mod source;
mod summary;
mod survey;
mod trace;
mod types;
mod values;
mod verdict;

pub use analysis::{Analysis, Options, is_cancellation};
pub use deadline::{OutOfTime, in_time};
pub use diagnostics::{Diagnostic, Findings, Severity, Tally};
pub use disk::Disk;
pub use execute::{Collected, CollectedPoint, Ending, InputError, Replay, RunRequest, Runner};
pub use export::ConstraintForm;
pub use ide::{CallHelp, Completion, Definition, Fix, Hint, Hover, Meaning, NameKind, Occurrence};
pub use meter::{Count, Meter, Stage};
pub use parallel::{STACK_BYTES, fit_threads_into, start_threads};
pub use path::{ExplainError, Explanation, PathStep};
pub use report::Report;
pub use source::{FileId, Place, Position, SourceFile, Sources};
pub use survey::{CheckVerdict, Derivation, Environment, StopKind, Survey, SurveyedCheck};
pub use values::{Annotation, NoSuchPoint, Point, Variable};
