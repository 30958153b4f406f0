//! Results, written for people and for programs.
//!
//! This crate is internal to the `pleach` command. The formats are stable; these items are not.

#![doc(hidden)]

pub mod automaton;
pub mod codes;
pub mod json;
pub mod progress;
pub mod sarif;
pub mod set_texts;
pub mod sets;
pub mod terminal;
pub mod texts;
