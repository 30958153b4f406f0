//! Runs Pleach programs, and takes each alarm of the sets to a proof or to a failing run.
//!
//! A [`Runner`] runs a program on given inputs, on random ones or on all. [`decide`] gives a
//! [`Verdict`] for each alarm. The results are plain data, which `pleach-ide` puts into words.
//!
//! This crate is internal to the `pleach` command, and its items may change in any release.

#![doc(hidden)]

mod decide;
mod execute;
mod relational;
mod search;
mod shrink;
mod target;
mod values;

pub use decide::{Verdict, decide};
pub use execute::{Collected, CollectedPoint, Ending, FailedRun, InputError, RunRequest, Runner};
pub use target::Counterexample;
pub use values::{LONGEST_VALUE, to_set, to_value};
