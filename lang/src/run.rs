//! The interpreter.
//!
//! A [`Machine`] runs a [`Program`] until the next [`Event`]. It decides nothing itself: the caller
//! answers each `?` and `input`, and can clone the machine to try several answers. All machines of
//! one search share a [`Heap`].
//!
//! ```
//! use std::sync::Arc;
//!
//! use pleach_lang::run::{Event, Heap, Machine, Points, Program};
//! use pleach_lang::{Names, lower_main, parse};
//!
//! struct NoItems;
//!
//! impl Names for NoItems {
//!     fn function_arity(&self, _: &str) -> Option<usize> { None }
//!     fn type_arity(&self, _: &str) -> Option<usize> { None }
//! }
//!
//! let main = lower_main(&[&parse("print tail(input(list(int)))")], &NoItems);
//! let program = Program::new(Arc::new(main.item), [], []);
//! let (mut heap, mut fuel) = (Heap::new(), 1_000);
//!
//! let mut machine = Machine::at_main();
//! let event = machine.resume(&program, &mut heap, &mut fuel, Points::None);
//! assert!(matches!(event, Event::NeedsInput { .. }));
//!
//! let mut fork = machine.clone();
//! machine.supply(heap.parse_value("[1, -2]")?);
//! let event = machine.resume(&program, &mut heap, &mut fuel, Points::None);
//! assert_eq!(event, Event::Print(heap.parse_value("[-2]")?));
//!
//! fork.supply(heap.parse_value("[]")?);
//! let event = fork.resume(&program, &mut heap, &mut fuel, Points::None);
//! assert!(matches!(event, Event::Failed(fault) if fault.failure.code() == "bad-projection"));
//! # Ok::<(), pleach_lang::StaticError>(())
//! ```

mod display;
mod event;
mod heap;
mod literal;
mod machine;
mod memo;
mod program;
mod value;

pub use self::event::{Event, Fault, Limit, Points};
pub use self::heap::{Heap, View};
pub use self::machine::Machine;
pub use self::program::Program;
pub use self::value::{FunctionId, Term, Value};
