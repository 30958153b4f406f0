//! Set constraints from a Pleach program, and their solution.
//!
//! An [`Analysis`] holds one program and follows its edits. Its [`Report`] is the solution as of one
//! revision. Both are read-only data to the crates above. Each layer uses only those before it:
//!
//! | layer | holds |
//! | --- | --- |
//! | `base` | files, places, options and threads |
//! | `queries` | the salsa queries: lowering, constraints for each function, and plans that link them |
//! | `summaries` | the solution of a plan for each tuple of argument sets |
//! | `analysis` | the program's files, and what can be asked without solving |
//! | `report` | what the entries reach: alarms, the sets at each point, and traces |
//!
//! This crate is internal to the `pleach` command, and its items may change in any release.

#![doc(hidden)]

mod analysis;
mod base;
mod queries;
mod report;
mod summaries;

pub use analysis::{
    Analysis,
    deadline::{OutOfTime, in_time},
    errors::ProgramError,
    sets::Sets,
};
pub use base::{
    disk::Disk,
    meter::{Count, Meter, Stage},
    options::Options,
    source::{FileId, Place, Position, SourceFile, Sources},
    threads::{STACK_BYTES, fit_threads_into, is_cancellation, start_threads},
};
pub use queries::{
    db::Item,
    generate::{
        bindings::{Bindings, Env},
        exprs::solver_operator,
        matches::pattern_set,
        output::{
            Call, Check, Evaluation, Flow, Matched, Passage, Probe, Role, Template, TruthValue,
        },
    },
    items::{Outline, Scope},
    spelling::Misspelling,
    types::Signature,
};
pub use report::{
    Reached, Report, VisitId,
    alarms::{Alarm, Sighting},
    links::{CopiedSet, CopyId, Link, Linked},
    trace::Step,
    values::{Annotation, NoSuchPoint, Point, Variable},
};
