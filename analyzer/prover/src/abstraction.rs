//! From clauses over terms to a [`System`] over their features.
//!
//! Equal terms have equal measures, so an interpretation of the system is one of the clauses. The
//! converse fails: a derivation in the system may be spurious.

use indexmap::IndexSet;
use pleach_arithmetic::{
    Formula, Linear, Variable,
    system::{Call, Relation, Rule, System},
};
use pleach_automata::{Budget, Exhausted, Pattern, Symbol, deep};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    invariant::{Expression, Invariant},
    signature::{Datatype, Signature, Sort},
    task::{Clause, parts},
};

/// Building a feature allocates once, and a conjunct a few times.
const STEPS_PER_FEATURE: usize = 5;
const STEPS_PER_CONJUNCT: usize = 10;

/// The system with a rule for each clause, and the symbols of its relations. `frame` gives the
/// measures and their ranges.
pub(crate) fn of_clauses(
    clauses: &[Clause],
    signature: &Signature,
    frame: &Invariant,
    budget: &mut Budget,
) -> Result<(System, IndexSet<Symbol>), Exhausted> {
    let mut symbols = IndexSet::new();
    let mut rules = Vec::new();
    for clause in clauses {
        let mut writer = RuleWriter::new(signature, frame);
        let mut calls = Vec::new();
        for (relation, args) in clause.body.iter().chain(&clause.head).map(parts) {
            let features = writer.arguments(relation, args, budget)?;
            calls.push(writer.call(symbols.insert_full(relation).0, features));
        }
        let constraint = clause
            .constraint
            .substitute(&mut |variable| writer.variable(variable, Sort::Integer).remove(0));
        writer.conjuncts.push(constraint);
        budget.spend(
            STEPS_PER_CONJUNCT
                * writer.conjuncts.iter().map(|it| it.conjuncts().len()).sum::<usize>(),
        )?;
        let head = clause.head.as_ref().and_then(|_| calls.pop());
        rules.push(writer.finish(head, calls));
    }
    let sorts = symbols.iter().map(|&symbol| signature.arguments(symbol).unwrap_or_default());
    let relations = sorts.map(|sorts| relation(sorts, frame)).collect();
    Ok((System { relations, rules }, symbols))
}

fn relation(sorts: &[Sort], frame: &Invariant) -> Relation {
    let features = frame.features(sorts);
    let mut classes = Vec::new();
    for (position, (_, measure)) in features.iter().enumerate() {
        if measure.is_some_and(|(datatype, at)| frame.measures[datatype.index()][at].is_class) {
            classes.push(position);
        }
    }
    Relation { arity: features.len(), classes }
}

struct RuleWriter<'a> {
    signature: &'a Signature,
    frame: &'a Invariant,
    conjuncts: Vec<Formula>,
    /// The features of the clause's variables.
    known: FxHashMap<usize, Vec<Linear>>,
    /// The features of constructors, by those of their fields.
    built: FxHashMap<(Symbol, Vec<Linear>), Vec<Linear>>,
    /// The rule's variables that are arguments already.
    taken: FxHashSet<Variable>,
    variables: usize,
}

impl<'a> RuleWriter<'a> {
    fn new(signature: &'a Signature, frame: &'a Invariant) -> Self {
        Self {
            signature,
            frame,
            conjuncts: Vec::new(),
            known: FxHashMap::default(),
            built: FxHashMap::default(),
            taken: FxHashSet::default(),
            variables: 0,
        }
    }

    fn finish(self, head: Option<Call>, body: Vec<Call>) -> Rule {
        Rule { head, body, constraint: Formula::all(self.conjuncts), variables: self.variables }
    }

    fn fresh(&mut self) -> Variable {
        self.variables += 1;
        self.variables - 1
    }

    fn call(&mut self, relation: usize, features: Vec<Linear>) -> Call {
        let mut args = Vec::new();
        for feature in features {
            let plain = feature.variables().next().filter(|&it| feature == Linear::variable(it));
            let arg = plain.filter(|it| !self.taken.contains(it)).unwrap_or_else(|| self.fresh());
            self.conjuncts.push(Formula::equal(&Linear::variable(arg), &feature));
            self.taken.insert(arg);
            args.push(arg);
        }
        Call { relation, args }
    }

    /// The features of the arguments of a relation or constructor.
    fn arguments(
        &mut self,
        symbol: Symbol,
        args: &[Pattern],
        budget: &mut Budget,
    ) -> Result<Vec<Linear>, Exhausted> {
        let mut features = Vec::new();
        for (arg, &sort) in args.iter().zip(self.signature.arguments(symbol).unwrap_or_default()) {
            features.extend(match (arg, sort) {
                (Pattern::Variable(variable), _) => self.variable(*variable, sort),
                (Pattern::Apply(constructor, args), Sort::Datatype(datatype)) => {
                    let fields = deep(|| self.arguments(*constructor, args, budget))?;
                    self.construct(datatype, *constructor, &fields)
                }
                _ => unreachable!("the clause is well sorted"),
            });
        }
        budget.spend(STEPS_PER_FEATURE * (1 + features.len()))?;
        Ok(features)
    }

    fn variable(&mut self, variable: usize, sort: Sort) -> Vec<Linear> {
        if let Some(features) = self.known.get(&variable) {
            return features.clone();
        }
        let count = self.frame.features(&[sort]).len();
        let features: Vec<Linear> = (0..count).map(|_| Linear::variable(self.fresh())).collect();
        if let Sort::Datatype(datatype) = sort {
            let range = &self.frame.ranges[datatype.index()];
            self.conjuncts.push(range.substitute(&mut |measure| features[measure].clone()));
        }
        self.known.insert(variable, features.clone());
        features
    }

    fn construct(
        &mut self,
        datatype: Datatype,
        constructor: Symbol,
        fields: &[Linear],
    ) -> Vec<Linear> {
        let key = (constructor, fields.to_vec());
        if let Some(features) = self.built.get(&key) {
            return features.clone();
        }
        let constructors = self.signature.constructors(datatype);
        let root = constructors.iter().position(|&it| it == constructor);
        let root = root.expect("the clause is well sorted");
        let measures = &self.frame.measures[datatype.index()];
        let features: Vec<Linear> =
            measures.iter().map(|measure| self.value(&measure.cases[root], fields)).collect();
        self.built.insert(key, features.clone());
        features
    }

    fn value(&mut self, expression: &Expression, fields: &[Linear]) -> Linear {
        let field = &mut |feature: usize| fields[feature].clone();
        let (condition, then, otherwise) = match expression {
            Expression::Linear(term) => return term.substitute(field),
            Expression::If(condition, then, otherwise) => {
                (condition.substitute(field), then, otherwise)
            }
        };
        if condition.is_true() || condition.is_false() {
            return self.value(if condition.is_true() { then } else { otherwise }, fields);
        }
        let result = Linear::variable(self.fresh());
        let then = Formula::equal(&result, &self.value(then, fields));
        let otherwise = Formula::equal(&result, &self.value(otherwise, fields));
        self.conjuncts.push(condition.clone().implies(then));
        self.conjuncts.push(Formula::any([condition, otherwise]));
        result
    }
}
