//! Satisfiability of formulas of linear integer arithmetic.
//!
//! From the bottom up: `tableau` keeps linear equations solved for some of their variables, and
//! `simplex` finds rational values within bounds. `branching` finds integer values, in the
//! `coordinates` that suit the bounds. That is all that a [`Conjunction`] needs. A [`Solver`] keeps
//! its formulas in a `circuit`, and `search` hands what a query needs of them to a SAT solver.
//!
//! The problem is NP-complete. Every part ends in theory, and spends from a budget in practice.

mod branching;
mod circuit;
mod conjunction;
mod coordinates;
mod quotients;
mod search;
mod simplex;
mod solver;
mod tableau;

pub use circuit::Literal;
pub use conjunction::{Conjunction, Mark};
pub use search::Outcome;
pub(crate) use solver::lemmas_against;
pub use solver::{Solver, satisfy};
