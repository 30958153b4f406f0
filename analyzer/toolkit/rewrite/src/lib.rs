//! Reachability for term rewriting systems, and tree transducers.
//!
//! The patterns and automata that are used together must share one alphabet.
//!
//! This crate is internal to the `pleach` command. The formats are stable; these items are not.

#![doc(hidden)]

mod ancestors;
mod clauses;
mod closure;
mod completion;
mod matching;
mod reachability;
mod rules;
pub mod timbuk;
pub mod tpdb;
mod transducer;

pub use completion::{Approximation, NormalisationRule};
pub use reachability::{Closure, Problem, System, Target, Verdict};
pub use rules::{RewriteRule, successors};
pub use transducer::{Transducer, Transition};

type Bounded<T> = Result<T, pleach_automata::Exhausted>;
