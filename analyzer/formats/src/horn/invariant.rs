//! Invariants over integers and measures, for people to read.

use std::collections::BTreeSet;

use pleach_automata::{Alphabet, Symbol, deep};
use pleach_solver::{Datatype, Expression, Invariant, Signature, Sort};

/// A datatype, and the position of one of its measures.
pub type MeasureId = (Datatype, usize);

/// The measures that the relations mention, and those that they are defined by.
pub fn used_measures(invariant: &Invariant, signature: &Signature) -> BTreeSet<MeasureId> {
    let mut pending = Vec::new();
    for (&relation, formula) in &invariant.relations {
        let features = invariant.features(argument_sorts(signature, relation));
        pending.extend(formula.variables().filter_map(|feature| features[feature].1));
    }
    let mut used = BTreeSet::new();
    while let Some((datatype, position)) = pending.pop() {
        if !used.insert((datatype, position)) {
            continue;
        }
        let cases = &invariant.measures[datatype.index()][position].cases;
        for (&constructor, case) in signature.constructors(datatype).iter().zip(cases) {
            let features = invariant.features(argument_sorts(signature, constructor));
            pending.extend(variables(case).into_iter().filter_map(|feature| features[feature].1));
        }
    }
    used
}

/// A line for each relation, and then the equations that define the measures.
pub fn invariant_lines(
    invariant: &Invariant,
    signature: &Signature,
    alphabet: &Alphabet,
    spell: &dyn Fn(&str) -> String,
) -> Vec<String> {
    let general_term = |symbol: Symbol| {
        let name = spell(alphabet.name(symbol));
        let args = Vec::from_iter((0..alphabet.arity(symbol)).map(|at| format!("X{at}")));
        if args.is_empty() { name } else { format!("{name}({})", args.join(", ")) }
    };
    let feature_names = |symbol: Symbol| -> Vec<String> {
        let features = invariant.features(argument_sorts(signature, symbol)).into_iter();
        let name = |(at, measure): (usize, Option<MeasureId>)| match measure {
            Some((datatype, it)) => {
                format!("{}(X{at})", invariant.measures[datatype.index()][it].name)
            }
            None => format!("X{at}"),
        };
        features.map(name).collect()
    };
    let mut lines = Vec::new();
    for (&relation, formula) in &invariant.relations {
        // Readers mark the relations that they make up with a bar.
        if formula.is_true() && alphabet.name(relation).contains('|') {
            continue;
        }
        let names = feature_names(relation);
        let condition = formula.text(&|feature| names[feature].clone());
        lines.push(format!("  {}: {condition}", general_term(relation)));
    }
    let used = used_measures(invariant, signature);
    if !used.is_empty() {
        lines.push("where".into());
    }
    for (datatype, position) in used {
        let measure = &invariant.measures[datatype.index()][position];
        for (&constructor, case) in signature.constructors(datatype).iter().zip(&measure.cases) {
            let names = feature_names(constructor);
            let value = expression_text(case, &|feature| names[feature].clone());
            lines.push(format!("  {}({}) = {value}", measure.name, general_term(constructor)));
        }
    }
    lines
}

fn argument_sorts(signature: &Signature, symbol: Symbol) -> &[Sort] {
    signature.arguments(symbol).unwrap_or_default()
}

fn variables(expression: &Expression) -> Vec<usize> {
    match expression {
        Expression::Linear(term) => term.variables().collect(),
        Expression::If(condition, then, otherwise) => deep(|| {
            condition.variables().chain(variables(then)).chain(variables(otherwise)).collect()
        }),
    }
}

fn expression_text(expression: &Expression, name: &dyn Fn(usize) -> String) -> String {
    match expression {
        Expression::Linear(term) => term.text(name),
        Expression::If(condition, then, otherwise) => {
            let mut first = expression_text(then, name);
            if matches!(**then, Expression::If(..)) {
                first = format!("({first})");
            }
            let second = expression_text(otherwise, name);
            format!("if {} then {first} else {second}", condition.text(name))
        }
    }
}
