//! Readers and writers of problems: set constraints, Horn clauses in TPTP, and Timbuk's automata.
//!
//! This crate is internal to the `pleach` command. The formats are stable; these items are not.

#![doc(hidden)]

pub mod automaton_clauses;
pub mod clauses;
pub mod constraints;
pub mod horn;
pub mod sets;
pub mod timbuk;
