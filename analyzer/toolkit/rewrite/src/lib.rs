//! Reachability for term rewriting systems and for processes, and tree transducers.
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
pub mod process;
mod reachability;
mod rules;
mod sections;
pub mod timbuk;
pub mod top_down;
pub mod tpdb;
mod transducer;

pub use completion::{Approximation, NormalisationRule};
pub use reachability::{Closure, Problem, System, Target, Verdict};
pub use rules::{RewriteRule, successors};
pub use transducer::{Transducer, Transition};

type Bounded<T> = Result<T, pleach_automata::Exhausted>;
type FxIndexMap<K, V> = indexmap::IndexMap<K, V, rustc_hash::FxBuildHasher>;
type FxIndexSet<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;
