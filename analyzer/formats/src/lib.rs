//! Readers and writers for sets, constraints and automata.
//!
//! This crate is internal to the `pleach` command. The formats are stable; these items are not.

#![doc(hidden)]

pub mod automaton_clauses;
pub mod clauses;
pub mod constraints;
pub mod dot;
pub mod horn;
pub mod json;
mod listing;
pub mod mona;
pub mod prolog;
mod set_text;
pub mod sets;
pub mod svg;
mod syntax;
pub mod text;
pub mod timbuk;
pub mod tpdb;
mod uri;

pub use listing::{Listing, distinct_names};
pub use set_text::{NamedSet, Scope, SetPrinter, SetText, shorten};
pub use syntax::{ErrorKind, MAX_NESTING, ReadError};
pub use uri::{path_of, uri_of};
