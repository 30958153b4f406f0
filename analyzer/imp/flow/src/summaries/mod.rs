//! Solves a function for one tuple of argument sets, and remembers the result from one revision to
//! the next.
//!
//! This is the functional approach of Sharir and Pnueli ("Two approaches to interprocedural data flow
//! analysis", 1981), on demand. The rule for reuse is salsa's: a summary still holds if its plan is the
//! same and its calls give what they gave. But salsa would ask that of every summary after every edit,
//! and there are several for each function. Here it is asked only of those that rest on a changed plan.

mod dependents;
pub(crate) mod solver;
pub(crate) mod summary;
pub(crate) mod table;
