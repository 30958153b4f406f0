//! Tree automata over an open alphabet, with sets of integers at the leaves.
//!
//! An [`Automaton`] is a table of [`State`]s, each of which stands for a regular set of [`Term`]s.
//! A [`Store`] is an automaton that only grows and shares equal states, so that a set is just a
//! [`StateId`] and operations on sets can be remembered.

#![warn(missing_docs)]

mod algebra;
mod alphabet;
mod automaton;
mod budget;
mod emptiness;
#[doc(hidden)]
pub mod graph;
mod ints;
mod members;
mod sample;
mod smallest;
mod store;
mod term;

pub use algebra::{Algebra, Class};
pub use alphabet::{Alphabet, Symbol};
pub use automaton::{Automaton, Rule, State, StateId};
pub use budget::{Budget, Exhausted};
pub use ints::{IntSet, Interval};
pub use sample::Sampler;
pub use store::Store;
pub use term::{Node, Term};

/// Runs one level of a recursion whose depth follows the input, on more stack if need be.
#[doc(hidden)]
pub fn deep<R>(level: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}

/// The one place where a table position becomes a 32-bit id. The top bit stays free for tagging.
#[doc(hidden)]
pub fn id(index: usize) -> u32 {
    assert!(index < 1 << 31, "a table holds fewer than 2^31 entries");
    index as u32
}
