//! TPTP problems in CNF, FOF and monomorphic TFF that are Horn once clausified, and TSTP proofs.
//!
//! [`read`] parses one file. Whoever reads the files follows the includes, and gives the formulas
//! to [`Theory::new`], which checks their sorts, clausifies them and records how.

mod clauses;
mod derivation;
mod formula;
mod normal_form;
mod numbers;
mod parser;
mod sorts;
mod theory;
mod tokens;

use indexmap::IndexSet;
use pleach_automata::Store;
use pleach_notation::Read;
use pleach_solver::Atom;

pub use self::{
    formula::{Annotated, Include, Statement},
    theory::{Fault, Theory},
    tokens::spell,
};

/// A formula that uses equality or arithmetic is an error only if it is used.
pub fn read(text: &str) -> Read<Vec<Statement>> {
    parser::statements(text)
}

/// Reads one atom, as for a goal.
pub fn read_atom(text: &str, store: &mut Store) -> Read<Atom> {
    let term = parser::atom(text)?;
    let mut variables = IndexSet::new();
    Ok(term.to_atom(store, &mut |name| variables.insert_full(name).0))
}
