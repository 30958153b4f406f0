//! Takes each alarm of the sets to a proof or to a failing run.
//!
//! [`decide`] gives a [`Verdict`] for each alarm. The results are plain data,
//! which `pleach-ide` puts into words.
//!
//! This crate is internal to the `pleach` command, and its items may change in any release.

#![doc(hidden)]

mod calls;
mod classes;
mod decide;
mod facts;
mod horn;
mod justify;
mod liveness;
mod prove;
mod round;
mod searches;
mod slice;
mod tabulation;
mod verdict;
mod workers;

pub use calls::CallSite;
pub use decide::decide;
pub use horn::{Clauses, Cut, Meaning, exact_clauses, source_name};
pub use justify::{Certificate, justify};
pub use verdict::{Doubt, Verdict};
