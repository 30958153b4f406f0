//! Reads Prolog projects as SWI-Prolog would load them, without running any of their code.
//!
//! This crate is internal to the `pleach` command. Its items are not stable.

#![doc(hidden)]

pub mod project;
pub mod remark;
pub mod spelling;
pub mod syntax;
