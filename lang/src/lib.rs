//! The syntax and meaning of Pleach's language. This crate is internal to `pleach`, and its API
//! may change in any release.
//!
//! Everything here is a pure function of its arguments, cut so that an edit redoes one item:
//!
//! 1. [`split`] cuts a file into chunks, and [`parse`] reads one.
//! 2. [`lower_function`], [`lower_type`] and [`lower_main`] resolve names and give the [`ir`], with
//!    its positions apart in a [`SourceMap`].
//! 3. [`check_constructors`] and [`check_types`] look at all items together.
//! 4. [`code`] compiles a function to instructions, and [`run`] executes them.
//!
//! [`format()`] lays out a whole file.

mod check;
pub mod code;
mod error;
mod format;
pub mod ir;
mod lower;
pub mod run;
mod source_map;
mod syntax;

pub use check::{
    Clash, ConstructorReport, ConstructorUse, TypeError, TypeErrorKind, TypeReport, Usage, UseId,
    check_constructors, check_types,
};
pub use error::{Span, StaticError};
pub use format::format;
pub use lower::{BUILT_IN_TYPES, Lowered, Names, lower_function, lower_main, lower_type};
pub use source_map::{Node, SourceMap};
pub use syntax::{
    Import, ItemHeader, ItemKind, MAX_NESTING, Parsed, TokenKind, normalize, parse, split, tokens,
};

/// Runs one level of a recursion whose depth the input decides, on a new stack if need be.
fn with_stack<T>(level: impl FnOnce() -> T) -> T {
    const RED_ZONE: usize = 64 * 1024;
    const SEGMENT: usize = 2 * 1024 * 1024;
    stacker::maybe_grow(RED_ZONE, SEGMENT, level)
}
