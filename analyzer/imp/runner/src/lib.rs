//! Runs Pleach programs, and searches for inputs on which they fail.
//!
//! A [`Runner`] runs a program on given inputs, on random ones or on all. A [`Search`] chooses inputs
//! lazily, and gives a [`Counterexample`] only once the interpreter has failed on it.
//!
//! This crate is internal to the `pleach` command, and its items may change in any release.

#![doc(hidden)]

mod execute;
mod search;
mod shrink;
mod target;
mod values;

pub use execute::{
    Collected, CollectedPoint, Declared, Ending, FailedRun, InputError, Resolved, RunRequest,
    Runner,
};
pub use search::{Effort, Guide, Search};
pub use target::{Counterexample, Functions, Target};
pub use values::{LONGEST_VALUE, to_set, to_value};
