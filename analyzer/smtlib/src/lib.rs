//! Horn clauses in SMT-LIB 2.6, and in Z3's dialect of rules and queries.
//!
//! Reading has three stages:
//!
//! 1. `sexp` splits the text into s-expressions.
//! 2. `elaborate` resolves names and checks sorts. It gives a [`Script`]: a [`Signature`], a graph
//!    of [`Terms`] over `Bool`, `Int` and datatypes, and [`Command`]s.
//! 3. [`clausify`] turns the assertions of one [`Check`] into Horn clauses over a store.
//!
//! A model of those clauses comes back through [`Clauses::sorted_sets`] and [`model_text`], or
//! through [`invariant_text`].
//!
//! This crate is internal to the `pleach` command. The formats are stable; these items are not.

#![doc(hidden)]

mod arithmetic;
mod clausify;
mod elaborate;
mod model;
mod script;
mod sexp;
mod signature;
mod sorted;
mod term;
mod write;

use pleach_automata::{Budget, Store};
use pleach_formats::horn::NamedProblem;
use pleach_notation::Read;

pub use self::{
    clausify::{Approximation, Clauses, clausify},
    model::{invariant_text, model_text},
    script::{Assertion, Check, Command, Script},
    sexp::string,
    signature::{Constructor, ConstructorId, Field, Function, FunctionId, Signature, Sort, SortId},
    sorted::SortedSet,
    term::{Operator, Term, TermId, Terms},
    write::script_text,
};

/// Reads a whole script. A feature that is not supported spoils only the checks that depend on it.
pub fn read_script(text: &str, budget: &mut Budget) -> Read<Script> {
    let commands = sexp::read(text, budget)?;
    elaborate::script(&commands, budget)
}

/// Reads the problem of a script's first check.
pub fn read(text: &str, store: &mut Store) -> Read<NamedProblem> {
    let budget = &mut Budget::unlimited();
    let script = read_script(text, budget)?;
    let check = script.checks().next().expect("every script has a check");
    Ok(clausify(&script, check, store, budget)?.named)
}
