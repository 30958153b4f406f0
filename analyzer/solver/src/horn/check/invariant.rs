//! Invariants over integers and measures.

use pleach_arithmetic::{Formula, Linear, is_certainly_unsatisfiable};
use pleach_automata::{Budget, Exhausted, Pattern, Symbol, deep};
use pleach_prover::{Datatype, Expression, Invariant, Signature, Sort};
use rustc_hash::FxHashMap;

use crate::{Atom, Problem};

/// Whether the ranges hold of all terms, by structural induction, and each clause holds of all
/// features that lie in the ranges.
pub(super) fn is_invariant(
    problem: &Problem,
    invariant: &Invariant,
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    let signature = &problem.signature;
    let datatypes = signature.datatypes().len();
    if invariant.measures.len() != datatypes || invariant.ranges.len() != datatypes {
        return Ok(false);
    }
    let mut counterexamples = Vec::new();
    for datatype in signature.datatypes() {
        for &constructor in signature.constructors(datatype) {
            counterexamples
                .push(Encoder::new(signature, invariant).outside_range(datatype, constructor));
        }
    }
    for (position, clause) in problem.clauses.iter().enumerate() {
        let encoder = Encoder::new(signature, invariant);
        counterexamples.push(encoder.violation(
            clause.head.as_ref(),
            &clause.body,
            problem.constraint(position),
        ));
    }
    for counterexample in counterexamples {
        match counterexample {
            Some(formula) if is_certainly_unsatisfiable(&formula, budget)? => {}
            _ => return Ok(false),
        }
    }
    Ok(true)
}

/// Writes a formula over the features of terms. Its methods give `None` if the invariant is
/// malformed.
struct Encoder<'a> {
    signature: &'a Signature,
    invariant: &'a Invariant,
    assumptions: Vec<Formula>,
    /// The features of each variable of the clause.
    features: FxHashMap<usize, Vec<Linear>>,
    unknowns: usize,
}

impl<'a> Encoder<'a> {
    fn new(signature: &'a Signature, invariant: &'a Invariant) -> Self {
        let features = FxHashMap::default();
        Self { signature, invariant, assumptions: Vec::new(), features, unknowns: 0 }
    }

    /// The fields are in their ranges, and the term that is built of them is not.
    fn outside_range(mut self, datatype: Datatype, constructor: Symbol) -> Option<Formula> {
        let fields = (0..self.signature.arguments(constructor)?.len()).map(Pattern::Variable);
        let term = Pattern::Apply(constructor, fields.collect());
        let features = self.term(&term, Sort::Datatype(datatype))?;
        self.assumptions.push(!apply(&self.invariant.ranges[datatype.index()], &features)?);
        Some(Formula::all(self.assumptions))
    }

    /// The body and the constraint hold, and the head does not.
    fn violation(
        mut self,
        head: Option<&Atom>,
        body: &[Atom],
        constraint: &Formula,
    ) -> Option<Formula> {
        let mut conjuncts = Vec::new();
        for atom in body {
            conjuncts.push(self.atom(atom)?);
        }
        if let Some(head) = head {
            conjuncts.push(!self.atom(head)?);
        }
        for variable in constraint.variables() {
            self.term(&Pattern::Variable(variable), Sort::Integer)?;
        }
        conjuncts.push(constraint.substitute(&mut |variable| self.features[&variable][0].clone()));
        Some(Formula::all(self.assumptions.into_iter().chain(conjuncts)))
    }

    fn atom(&mut self, atom: &Atom) -> Option<Formula> {
        let features = self.arguments(atom.relation, &atom.args)?;
        apply(self.invariant.relations.get(&atom.relation)?, &features)
    }

    fn arguments(&mut self, symbol: Symbol, args: &[Pattern]) -> Option<Vec<Linear>> {
        let mut features = Vec::new();
        for (arg, &sort) in args.iter().zip(self.signature.arguments(symbol)?) {
            features.extend(deep(|| self.term(arg, sort))?);
        }
        Some(features)
    }

    fn term(&mut self, term: &Pattern, sort: Sort) -> Option<Vec<Linear>> {
        match (term, sort) {
            (Pattern::Variable(variable), _) => {
                if !self.features.contains_key(variable) {
                    let features = self.any_value(sort)?;
                    self.features.insert(*variable, features);
                }
                self.features.get(variable).cloned()
            }
            (Pattern::Apply(constructor, args), Sort::Datatype(datatype)) => {
                let fields = self.arguments(*constructor, args)?;
                let constructors = self.signature.constructors(datatype);
                let root = constructors.iter().position(|other| other == constructor)?;
                let measures = &self.invariant.measures[datatype.index()];
                measures
                    .iter()
                    .map(|measure| self.value(measure.cases.get(root)?, &fields))
                    .collect()
            }
            _ => None,
        }
    }

    fn any_value(&mut self, sort: Sort) -> Option<Vec<Linear>> {
        let Sort::Datatype(datatype) = sort else { return Some(vec![self.unknown()]) };
        let measures = &self.invariant.measures[datatype.index()];
        let features: Vec<Linear> = measures.iter().map(|_| self.unknown()).collect();
        self.assumptions.push(apply(&self.invariant.ranges[datatype.index()], &features)?);
        Some(features)
    }

    fn value(&mut self, expression: &Expression, fields: &[Linear]) -> Option<Linear> {
        match expression {
            Expression::Linear(term) => {
                let is_defined = term.variables().all(|feature| feature < fields.len());
                is_defined.then(|| term.substitute(&mut |feature| fields[feature].clone()))
            }
            Expression::If(condition, then, otherwise) => {
                let result = self.unknown();
                let condition = apply(condition, fields)?;
                for (case, branch) in [(condition.clone(), then), (!condition, otherwise)] {
                    let value = self.value(branch, fields)?;
                    self.assumptions.push(case.implies(Formula::equal(&result, &value)));
                }
                Some(result)
            }
        }
    }

    fn unknown(&mut self) -> Linear {
        self.unknowns += 1;
        Linear::variable(self.unknowns - 1)
    }
}

fn apply(formula: &Formula, features: &[Linear]) -> Option<Formula> {
    let is_defined = formula.variables().all(|feature| feature < features.len());
    is_defined.then(|| formula.substitute(&mut |feature| features[feature].clone()))
}
