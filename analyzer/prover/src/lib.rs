//! The searches of the prover for Horn clauses over terms and integers.
//!
//! - [`refute`] looks for a ground derivation of a goal.
//! - [`descent`] looks for a cyclic proof that there is none.
//! - [`invariants`] replaces each term by its [measures](Measure). That leaves a system of
//!   clauses over integers alone, for which an invariant is sought.
//!
//! Nothing here is trusted: `pleach-solver` checks what it is given. That crate exports the types
//! of sorts and of invariants. The other items are internal to it, and may change in any release.

#![warn(missing_docs)]

mod abstraction;
pub mod descent;
mod fold;
mod invariant;
pub mod invariants;
mod measures;
pub mod refute;
mod signature;
mod task;

pub use fold::{Element, Fold};
pub use invariant::{Expression, Invariant, Measure};
pub use signature::{Datatype, Signature, Sort};
pub use task::{Clause, Lemma, Proof, ProofStep, Task};
