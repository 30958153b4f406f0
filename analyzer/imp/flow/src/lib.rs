//! Set constraints from a Pleach program, and their solution.
//!
//! An [`Analysis`] holds one program and follows its edits. Its [`Report`] is the solution as of one
//! revision. Both are read-only data to the crates above.
//!
//! This crate is internal to the `pleach` command, and its items may change in any release.

#![doc(hidden)]

mod alarms;
mod analysis;
mod db;
mod deadline;
mod disk;
mod errors;
mod generate;
mod items;
mod links;
mod meter;
mod naming;
mod parallel;
mod plan;
mod program;
mod report;
mod source;
mod spelling;
mod summary;
mod trace;
mod types;
mod values;

pub use alarms::{Alarm, Sighting};
pub use analysis::{Analysis, Options, is_cancellation};
pub use db::{Item, Sets};
pub use deadline::{OutOfTime, in_time};
pub use disk::Disk;
pub use errors::ProgramError;
pub use generate::{
    Bindings, Call, Check, Env, Evaluation, Flow, Matched, Passage, Probe, Role, Template,
    TruthValue, pattern_set, solver_operator,
};
pub use items::{Outline, Scope};
pub use links::{CopiedSet, CopyId, Link, Linked};
pub use meter::{Count, Meter, Stage};
pub use parallel::{STACK_BYTES, fit_threads_into, start_threads};
pub use report::{Reached, Report};
pub use source::{FileId, Place, Position, SourceFile, Sources};
pub use spelling::Misspelling;
pub use trace::Step;
pub use types::Signature;
pub use values::{Annotation, NoSuchPoint, Point, Variable};
