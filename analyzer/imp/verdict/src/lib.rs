//! Runs Pleach programs, and takes each alarm of the sets to a proof or to a failing run.
//!
//! A [`Runner`] runs a program on given inputs, on random ones or on all. [`decide`] gives a
//! [`Verdict`] for each alarm. The results are plain data, which `pleach-ide` puts into words.
//!
//! This crate is internal to the `pleach` command, and its items may change in any release.

#![doc(hidden)]

mod calls;
mod classes;
mod decide;
mod execute;
mod facts;
mod horn;
mod justify;
mod liveness;
mod prove;
mod round;
mod search;
mod searches;
mod shrink;
mod slice;
mod tabulation;
mod target;
mod values;
mod workers;

pub use calls::CallSite;
pub use decide::{Doubt, Verdict, decide};
pub use execute::{Collected, CollectedPoint, Ending, FailedRun, InputError, RunRequest, Runner};
pub use horn::{Clauses, Cut, Meaning, exact_clauses, source_name};
pub use justify::{Certificate, justify};
pub use target::Counterexample;
pub use values::{LONGEST_VALUE, to_set, to_value};
