//! Whether clauses and facts keep to a signature.

use pleach_arithmetic::Integer;
use pleach_automata::{Alphabet, Pattern, Symbol, deep};
use pleach_prover::{Signature, Sort};
use rustc_hash::FxHashMap;

use crate::{Atom, Problem};

/// A problem needs no sorts if it has neither a signature nor constraints.
pub(in crate::horn) fn is_well_sorted(problem: &Problem) -> bool {
    if problem.signature.is_empty() && problem.constraints.is_empty() {
        return true;
    }
    problem.clauses.iter().enumerate().all(|(position, clause)| {
        let integers = problem.constraint(position).variables();
        let mut sorts: FxHashMap<usize, Sort> = integers.map(|it| (it, Sort::Integer)).collect();
        let mut leaf = |term: &Pattern, sort| match term {
            Pattern::Variable(variable) => *sorts.entry(*variable).or_insert(sort) == sort,
            Pattern::Apply(..) | Pattern::Member(_) => false,
        };
        clause.atoms().all(|atom| fits(&problem.signature, atom.relation, &atom.args, &mut leaf))
    })
}

/// Whether the fact is built of constructors and numerals, each in a place of its sort.
pub(super) fn is_well_sorted_fact(alphabet: &Alphabet, signature: &Signature, fact: &Atom) -> bool {
    let mut leaf =
        |term: &Pattern, sort| sort == Sort::Integer && numeral(alphabet, term).is_some();
    fits(signature, fact.relation, &fact.args, &mut leaf)
}

/// The integer that a constant in a fact stands for. Each has just one spelling.
pub(super) fn numeral(alphabet: &Alphabet, term: &Pattern) -> Option<Integer> {
    let Pattern::Apply(symbol, args) = term else { return None };
    let name = alphabet.name(*symbol);
    name.parse::<Integer>().ok().filter(|value| args.is_empty() && value.to_string() == name)
}

/// `leaf` judges whatever is not a constructor in the place of a datatype.
fn fits(
    signature: &Signature,
    symbol: Symbol,
    args: &[Pattern],
    leaf: &mut dyn FnMut(&Pattern, Sort) -> bool,
) -> bool {
    let Some(sorts) = signature.arguments(symbol) else { return false };
    sorts.len() == args.len()
        && args.iter().zip(sorts).all(|(arg, &sort)| match (arg, sort) {
            (Pattern::Apply(constructor, fields), Sort::Datatype(datatype)) => {
                signature.result(*constructor) == Some(datatype)
                    && deep(|| fits(signature, *constructor, fields, leaf))
            }
            _ => leaf(arg, sort),
        })
}
