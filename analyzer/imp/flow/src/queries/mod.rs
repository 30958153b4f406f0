//! From parsed text to clauses that are ready to solve. Every stage is a salsa query.
//!
//! The inputs are parsed chunks of text, one for each item. What an edit costs follows from the queries:
//!
//! | query | runs again when |
//! | --- | --- |
//! | `scope` | the header of any chunk changes |
//! | `lowered` | that, or its own chunk changes |
//! | `outline` | the lowered item changes; layout and comments never get this far |
//! | `constructors`, `call_graph`, `recursive_types` | an outline or a type changes |
//! | `template`, `plan` | the function changes, or a type or signature that it uses |
//!
//! No query is cyclic: the functions of a recursive group are linked into one plan. The solutions of
//! plans are kept outside the database, where no query can reach them.
//!
//! After an edit, much of the time goes on confirming that the other queries still hold, at about the
//! same cost for each. So headers and types are durable inputs, which salsa passes over while only
//! bodies change, and there is no query for what a header already says.

pub(crate) mod db;
pub(crate) mod generate;
pub(crate) mod items;
pub(crate) mod naming;
pub(crate) mod plan;
pub(crate) mod program;
pub(crate) mod spelling;
pub(crate) mod types;
