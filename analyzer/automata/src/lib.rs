//! Finite tree automata.
//!
//! An [`Automaton`] is a table of [`State`]s, some of them final. Make one with a [`Builder`], or
//! parse a grammar. Operations that can take exponential time take a [`Budget`], and every answer
//! that can have a witness comes with a small [`Term`].
//!
//! ```
//! use pleach_automata::{Automaton, Budget};
//!
//! let lists: Automaton = "List = nil | cons(Bit, List); Bit = 0 | 1".parse()?;
//! let sorted: Automaton = "Sorted = Ones | cons(0, Sorted); Ones = nil | cons(1, Ones)".parse()?;
//! let unsorted = lists.not_included_in(&sorted, &mut Budget::steps(10_000))?.unwrap();
//! assert_eq!(unsorted.text(lists.alphabet(), 80), "cons(1, cons(0, nil))");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`Store`] is an automaton that only grows and shares equal states, so that a set is just a
//! [`StateId`] and operations on sets can be remembered. Its states may also hold integers, and
//! every constructor but some.

#![warn(missing_docs)]

mod algebra;
mod alphabet;
mod automaton;
mod budget;
mod builder;
mod combine;
mod decide;
mod deterministic;
mod emptiness;
mod grammar;
#[doc(hidden)]
pub mod graph;
mod inclusion;
mod ints;
mod members;
mod normal;
mod pattern;
mod race;
mod reduction;
mod sample;
mod smallest;
mod store;
mod subsets;
mod term;

pub use algebra::{Algebra, Class};
pub use alphabet::{Alphabet, Symbol};
pub use automaton::{Automaton, Rule, State, StateId};
pub use budget::{Budget, Exhausted};
pub use builder::Builder;
pub use decide::Pump;
pub use deterministic::Deterministic;
pub use grammar::SyntaxError;
pub use ints::{IntSet, Interval};
pub use pattern::Pattern;
#[doc(hidden)]
pub use race::race;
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
