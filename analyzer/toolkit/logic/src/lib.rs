//! Decides weak monadic second-order logic on words, trees and terms, and in [`omega`] the full logic
//! on infinite words.
//!
//! [`Formulas`] builds formulas, and simplifies them as it goes. A [`Problem`] compiles them to minimal
//! automata over tracks of bits, one track for each variable, and reads the answer off those.
//!
//! This crate is internal to the `pleach` command. The formats are stable; these items are not.

#![doc(hidden)]

mod compile;
mod diagram;
mod example;
mod explicit;
mod formula;
mod limits;
mod machine;
pub mod mona;
pub mod omega;
mod problem;
mod race;

pub use example::{Cell, Example, Place, Value};
pub use formula::{Domain, Formula, Formulas, Order, Position, Quantifiers, Set, Step, Variable};
pub use limits::{Limits, Overrun};
pub use problem::{Answer, Problem, Verdict};
pub use race::race;

type FxIndexSet<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;
