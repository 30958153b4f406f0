//! Horn clause problems, and the evidence for their verdicts.

mod invariant;
pub mod tptp;

use pleach_automata::{Pattern, Store, deep};
use pleach_solver::Problem;

pub use self::invariant::{MeasureId, invariant_lines, used_measures};

/// A problem, with what its file calls each clause.
#[derive(Clone, Debug, Default)]
pub struct NamedProblem {
    pub problem: Problem,
    pub names: Vec<String>,
}

/// A term in prefix notation, with each name as `spell` writes it.
pub fn term_text(store: &Store, term: &Pattern, spell: &dyn Fn(&str) -> String) -> String {
    let mut text = String::new();
    write_term(store, term, spell, &mut text);
    text
}

fn write_term(store: &Store, term: &Pattern, spell: &dyn Fn(&str) -> String, text: &mut String) {
    match term {
        Pattern::Variable(variable) => text.push_str(&format!("X{variable}")),
        Pattern::Member(set) => match store[*set].ints.as_single() {
            Some(value) => text.push_str(&value.to_string()),
            None => text.push('_'),
        },
        Pattern::Apply(symbol, args) => {
            text.push_str(&spell(store.alphabet().name(*symbol)));
            for (position, arg) in args.iter().enumerate() {
                text.push_str(if position == 0 { "(" } else { ", " });
                deep(|| write_term(store, arg, spell, text));
            }
            if !args.is_empty() {
                text.push(')');
            }
        }
    }
}
