//! Linear integer arithmetic with exact numbers, and Horn clauses over it in [`system`].
//!
//! `pleach-solver` exports [`Integer`], [`Linear`], [`Constraint`] and [`Formula`]. The other items
//! are internal to it, and may change in any release.

#![warn(missing_docs)]

mod certainty;
mod constraint;
mod equations;
mod formula;
mod integer;
mod lattice;
mod linear;
mod polyhedron;
mod products;
mod projection;
mod refutation;
mod satisfiability;
pub mod system;

pub use certainty::is_certainly_unsatisfiable;
pub use constraint::Constraint;
pub(crate) use equations::Equations;
pub use formula::Formula;
pub use integer::Integer;
pub(crate) use lattice::Lattice;
pub use linear::{Linear, Valuation, Variable};
pub(crate) use polyhedron::Polyhedron;
pub use products::{product_bounds, small_products};
pub use projection::{project, shadow};
pub use satisfiability::{Conjunction, Literal, Mark, Outcome, Solver, satisfy};
