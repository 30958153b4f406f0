//! Readers and writers for sets, constraints and automata.
//!
//! This crate is internal to the `pleach` command. The formats are stable; these items are not.

#![doc(hidden)]

pub mod clauses;
pub mod constraints;
pub mod dot;
pub mod json;
mod listing;
mod set_text;
pub mod svg;
pub mod text;
pub mod timbuk;
mod uri;

pub use listing::Listing;
pub use set_text::{NamedSet, Scope, SetPrinter, SetText, range_text, shorten};
pub use uri::uri_of;
