//! Finite tree automata, and regular sets of terms and integers.
//!
//! There are two engines. A [`Store`] holds many sets at once, each just a [`StateId`], and
//! remembers its operations: it suits an analysis. Its sets may hold integers, and every constructor
//! but some. An [`Automaton`], made by a [`Builder`] or parsed from a grammar, is one language over
//! a finite alphabet, with the classical toolkit: inclusion, determinisation, minimisation and so on.
//! [`Store::export`] and [`Store::adopt_language`] carry a set from either to the other.
//!
//! Operations that can take exponential time take a [`Budget`], and every answer that can have a
//! witness comes with a small [`Term`].
//!
//! # A small analysis
//!
//! Does this `match` cover every list of digits? Each arm takes its values out of those that are
//! left, an arm that takes none is dead, and what is left at the end is a missing case.
//!
//! ```text
//! match digits { nil => …, cons(0..=4, _) => …, cons(3, nil) => …, cons(_, nil) => … }
//! ```
//!
//! ```
//! use std::time::Duration;
//!
//! use pleach_automata::{Automaton, Budget, IntSet, Rule, State, StateId, Store};
//!
//! let budget = &mut Budget::timeout(Duration::from_secs(60));
//! let mut store = Store::new();
//! let nil = store.symbol("nil", 0);
//! let cons = store.symbol("cons", 2);
//!
//! // Digits = nil | cons(0..=9, Digits)
//! let digit = store.ints(IntSet::range(Some(0), Some(9)));
//! let rules = vec![Rule::new(nil, []), Rule::new(cons, [digit, StateId::draft(0)])];
//! let digits = store.import(vec![State { rules, ..State::default() }])[0];
//!
//! let empty_list = store.construct(nil, &[]);
//! let low = store.ints(IntSet::range(Some(0), Some(4)));
//! let three = store.ints(IntSet::single(3));
//! let arms = [
//!     empty_list,
//!     store.construct(cons, &[low, Store::ANY]),
//!     store.construct(cons, &[three, empty_list]),
//!     store.construct(cons, &[Store::ANY, empty_list]),
//! ];
//!
//! let mut unmatched = digits;
//! let mut dead_arms = Vec::new();
//! for (number, &arm) in arms.iter().enumerate() {
//!     if store.intersection(unmatched, arm, budget)? == Store::EMPTY {
//!         dead_arms.push(number);
//!     }
//!     unmatched = store.difference(unmatched, arm, budget)?;
//! }
//! assert_eq!(dead_arms, [2]);
//! let missing = store.automaton().smallest(unmatched, &[]).unwrap();
//! assert_eq!(missing.text(store.alphabet(), 80), "cons(5, cons(0, nil))");
//!
//! // The toolkit takes over: infinitely many lists are missed, and none is a list of lists.
//! let missed = store.export(unmatched);
//! assert!(missed.pump(budget)?.is_some());
//! let nested: Automaton = "List = nil | cons(List, List)".parse()?;
//! assert!(missed.common_term([&nested], budget)?.is_none());
//!
//! // Its results can come back.
//! let minimal = missed.determinise(budget)?.minimise(budget)?.to_automaton(budget)?;
//! let back = store.adopt_language(&minimal);
//! assert!(store.is_equal(back, unmatched, budget)?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![warn(missing_docs)]

mod algebra;
mod alphabet;
mod automaton;
mod bridge;
mod budget;
mod builder;
mod combine;
mod decide;
mod deterministic;
mod emptiness;
mod grammar;
#[doc(hidden)]
pub mod graph;
mod ids;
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
mod written_out;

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

/// More stack than any one level of a recursion takes, in a debug build too.
const RED_ZONE_BYTES: usize = 128 << 10;
/// The stack grows by this much at a time, so that it seldom has to.
const STACK_SEGMENT_BYTES: usize = 4 << 20;

/// Runs one level of a recursion whose depth follows the input, on more stack if need be.
#[doc(hidden)]
pub fn deep<R>(level: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(RED_ZONE_BYTES, STACK_SEGMENT_BYTES, level)
}

/// The one place where a table position becomes a 32-bit id. The top bit stays free for tagging.
#[doc(hidden)]
pub fn id(index: usize) -> u32 {
    assert!(index < 1 << 31, "a table holds fewer than 2^31 entries");
    index as u32
}
