//! Horn clause problems, and the evidence for their verdicts.

pub mod smtlib;
pub mod tptp;

use pleach_automata::{Pattern, Store, deep};
use pleach_solver::Problem;

/// A problem, with what its file calls each clause.
#[derive(Clone, Debug, Default)]
pub struct NamedProblem {
    pub problem: Problem,
    pub names: Vec<String>,
}

/// A term in prefix notation, with each name as `spell` writes it.
pub fn term_text(store: &Store, term: &Pattern, spell: &dyn Fn(&str) -> String) -> String {
    match term {
        Pattern::Variable(variable) => format!("X{variable}"),
        Pattern::Member(set) => {
            store[*set].ints.as_single().map_or("_".into(), |value| value.to_string())
        }
        Pattern::Apply(symbol, args) if args.is_empty() => spell(store.alphabet().name(*symbol)),
        Pattern::Apply(symbol, args) => {
            let args: Vec<_> =
                args.iter().map(|arg| deep(|| term_text(store, arg, spell))).collect();
            format!("{}({})", spell(store.alphabet().name(*symbol)), args.join(", "))
        }
    }
}
