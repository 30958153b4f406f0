//! What every reader and writer shares: decoding a file, errors with their places, and sets and
//! automata as text, JSON, DOT and SVG.
//!
//! This crate is internal to the `pleach` command. The formats are stable; these items are not.

#![doc(hidden)]

pub mod dot;
mod excerpt;
pub mod json;
mod listing;
mod reading;
mod set_text;
pub mod svg;
pub mod text;
mod uri;

pub use excerpt::{excerpt, shorten};
pub use listing::{ListedState, Listing, distinct_names};
pub use reading::{ErrorKind, MAX_NESTING, Read, ReadError, Tokens, check_arity};
pub use set_text::{NamedSet, Scope, SetPrinter, SetText};
pub use uri::{path_of, uri_of};
