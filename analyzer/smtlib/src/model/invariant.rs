//! An invariant in SMT-LIB, with its measures as recursive functions.

use pleach_automata::{Budget, Exhausted};
use pleach_formats::horn::{MeasureId, used_measures};
use pleach_solver::{Expression, Invariant, Linear, Sort};

use super::{RecursiveFunction, Syntax};
use crate::{
    arithmetic::{Names, formula_text, linear_text},
    clausify::Clauses,
    signature::{FunctionId, Signature, SortId},
};

/// The response to `get-model`, with a definition for each of the functions.
pub fn invariant_text(
    signature: &Signature,
    functions: &[FunctionId],
    clauses: &Clauses,
    invariant: &Invariant,
    budget: &mut Budget,
) -> Result<String, Exhausted> {
    let printer = Printer { syntax: Syntax::new(signature), clauses, invariant };
    let used = used_measures(invariant, &clauses.named.problem.signature);
    let measures = Vec::from_iter(used.into_iter().map(|measure| printer.measure(measure)));
    let mut text = printer.syntax.recursive_functions(&measures);
    for &function in functions {
        text += &printer.syntax.definition(function, printer.condition(function), budget)?;
    }
    Ok(format!("(\n{text})"))
}

struct Printer<'p> {
    syntax: Syntax<'p>,
    clauses: &'p Clauses,
    invariant: &'p Invariant,
}

impl Printer<'_> {
    fn condition(&self, function: FunctionId) -> String {
        let relation = self.clauses.vocabulary.relations.get(&function);
        let Some((relation, formula)) =
            relation.and_then(|relation| self.invariant.relations.get_key_value(relation))
        else {
            return "false".into();
        };
        let sorts = self.clauses.named.problem.signature.arguments(*relation).unwrap_or_default();
        let features = self.features(sorts, &self.syntax.signature[function].parameters);
        formula_text(formula, &|feature| features[feature].0.clone())
    }

    fn measure(&self, id: MeasureId) -> RecursiveFunction {
        let (datatype, position) = id;
        let sort = self.clauses.vocabulary.datatypes[datatype.index()];
        let measure = &self.invariant.measures[datatype.index()][position];
        let constructors = &self.syntax.signature[sort].constructors;
        let mut cases = Vec::new();
        for (&constructor, case) in constructors.iter().zip(&measure.cases) {
            let symbol = self.clauses.vocabulary.constructors[&constructor];
            let sorts = self.clauses.named.problem.signature.arguments(symbol).unwrap_or_default();
            let fields = Vec::from_iter(self.syntax.signature.field_sorts(constructor));
            let features = self.features(sorts, &fields);
            // `abs` changes no value. It spares a solver that checks the model the induction.
            let name = |feature: usize| match &features[feature] {
                (text, Some(inner)) if *inner == id && self.is_count(id) => format!("(abs {text})"),
                (text, _) => text.clone(),
            };
            cases.push(expression_text(case, &name));
        }
        RecursiveFunction { name: self.name(id), sort, cases }
    }

    /// Whether the measure only adds up its own values and constants that are not negative.
    fn is_count(&self, id: MeasureId) -> bool {
        let (datatype, position) = id;
        let signature = &self.clauses.named.problem.signature;
        let cases = &self.invariant.measures[datatype.index()][position].cases;
        signature.constructors(datatype).iter().zip(cases).all(|(&constructor, case)| {
            let sorts = signature.arguments(constructor).unwrap_or_default();
            let features = self.invariant.features(sorts);
            values(case).into_iter().all(|value| {
                !value.constant().is_negative()
                    && value.terms().iter().all(|(feature, coefficient)| {
                        coefficient.is_positive() && features[*feature].1 == Some(id)
                    })
            })
        })
    }

    /// The text of each feature of some arguments, whose sorts are given for the solver and for the script.
    fn features(&self, sorts: &[Sort], declared: &[SortId]) -> Vec<(String, Option<MeasureId>)> {
        let mut features = Vec::new();
        for (at, measure) in self.invariant.features(sorts) {
            let variable = self.syntax.variable(at);
            let text = match measure {
                Some(measure) => format!("({} {variable})", self.name(measure)),
                None if declared[at] == SortId::BOOL => format!("(ite {variable} 1 0)"),
                None => variable,
            };
            features.push((text, measure));
        }
        features
    }

    fn name(&self, (datatype, position): MeasureId) -> String {
        let word = &self.invariant.measures[datatype.index()][position].name;
        self.syntax.function_name(word, self.clauses.vocabulary.datatypes[datatype.index()])
    }
}

/// The terms that an expression chooses between.
fn values(expression: &Expression) -> Vec<&Linear> {
    match expression {
        Expression::Linear(term) => vec![term],
        Expression::If(_, then, otherwise) => [values(then), values(otherwise)].concat(),
    }
}

fn expression_text(expression: &Expression, name: Names<'_>) -> String {
    match expression {
        Expression::Linear(term) => linear_text(term, name),
        Expression::If(condition, then, otherwise) => format!(
            "(ite {} {} {})",
            formula_text(condition, name),
            expression_text(then, name),
            expression_text(otherwise, name)
        ),
    }
}
