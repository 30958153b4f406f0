//! Set constraints, Horn clauses, and their normalisation into a tree automaton.
//!
//! [`Constraints`] translate to [`Clauses`], a [`Normaliser`] orders those, and solving leaves one
//! state of a [`Store`](pleach_automata::Store) for each predicate: its least model.
//!
//! ```
//! use pleach_automata::Store;
//! use pleach_solver::{Clauses, Constraints, Expr, Normaliser};
//!
//! // X ⊇ a, X ⊇ f(f(X)), Y = f.1(X)
//! let mut store = Store::new();
//! let a = store.symbol("a", 0);
//! let f = store.symbol("f", 1);
//! let mut constraints = Constraints::default();
//! let x = constraints.variable();
//! let base = constraints.construct(a, &[]);
//! let once = constraints.construct(f, &[x]);
//! let twice = constraints.construct(f, &[once]);
//! constraints.include(x, base, None);
//! constraints.include(x, twice, None);
//! let y = constraints.add(Expr::Project { symbol: f, index: 0, of: x });
//!
//! let mut clauses = Clauses::default();
//! let predicates = clauses.translate(&constraints);
//! let solution = Normaliser::new(clauses).solve(&mut store);
//! let even = solution[predicates.of(x)];
//! let odd = solution[predicates.of(y)];
//! assert_eq!(store.construct(f, &[even]), odd);
//! ```
//!
//! `examples/empty_lists.rs` builds a small program analysis in this way.
//!
//! For Horn clauses over relations of any arity, write a [`Problem`] with a [`ProblemBuilder`], and
//! [`decide`] it. All work is limited by a [`Budget`](pleach_automata::Budget) of steps or time,
//! which a [`Normaliser`] takes from [`Host::budget`].

#![warn(missing_docs)]

mod arithmetic;
mod classes;
mod clauses;
mod constraints;
mod horn;
mod host;
mod network;
mod normaliser;

pub use arithmetic::Operator;
pub use clauses::{Body, Clause, Clauses, Predicate, Translation};
pub use constraints::{Constraints, Expr, Inclusion, SetId};
pub use horn::{
    Atom, Attempt, ConstrainedLemma, Constructor, HornClause, Lemma, Method, Model, Precision,
    Problem, ProblemBuilder, ProofStep, Relation, SelectedClause, Solver, Verdict, decide,
};
pub use host::Host;
pub use normaliser::{Memory, Normaliser, Solution};
pub use pleach_arithmetic::{Constraint, Formula, Integer, Linear, Valuation};
pub use pleach_prover::{Datatype, Expression, Invariant, Measure, Signature, Sort};
