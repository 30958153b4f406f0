//! A formula over measures in the program's own words, as in `0 <= I < length(L)`.

use indexmap::IndexMap;
use pleach_arithmetic::{Constraint, Formula, Integer, Linear};
use pleach_automata::Symbol;
use pleach_prover::{Datatype, Element, Fold, Invariant, Sort};
use pleach_verdict::{Certificate, source_name};

/// What one variable of a formula is.
enum Feature {
    Number(String),
    /// The position of a value's root among these constructors.
    Root {
        subject: String,
        constructors: Vec<Symbol>,
    },
}

pub(super) struct Phrasing<'c> {
    certificate: &'c Certificate,
    invariant: &'c Invariant,
    features: Vec<Feature>,
}

/// `left <= right`, `left < right` or `left == right`.
struct Comparison {
    left: String,
    sign: &'static str,
    right: String,
}

impl<'c> Phrasing<'c> {
    /// `names` has one for each argument of the relation.
    pub(super) fn new(
        certificate: &'c Certificate,
        invariant: &'c Invariant,
        relation: Symbol,
        names: &[String],
    ) -> Self {
        let mut phrasing = Self { certificate, invariant, features: Vec::new() };
        let sorts = certificate.signature.arguments(relation).unwrap_or_default();
        for (position, measure) in invariant.features(sorts) {
            let feature = phrasing.feature(names[position].clone(), measure);
            phrasing.features.push(feature);
        }
        phrasing
    }

    pub(super) fn text(&self, formula: &Formula) -> String {
        self.phrase(formula).0
    }

    /// With whether it is a disjunction, and so needs brackets within a conjunction.
    fn phrase(&self, formula: &Formula) -> (String, bool) {
        let is_on_numbers =
            |part: &&Formula| matches!(part, Formula::Atom(_)) && self.root_in(part).is_none();
        match formula {
            _ if formula.is_true() || formula.is_false() => (formula.is_true().to_string(), false),
            Formula::And(parts) => {
                let (numeric, others): (Vec<_>, Vec<_>) = parts.iter().partition(is_on_numbers);
                let mut texts = Vec::from_iter(others.into_iter().map(|it| self.operand(it)));
                texts.dedup();
                texts.extend(self.chains(numeric.into_iter().flat_map(Formula::constraints)));
                (texts.join(" and "), false)
            }
            Formula::Or(parts) => {
                (Vec::from_iter(parts.iter().map(|it| self.text(it))).join(" or "), true)
            }
            Formula::Atom(constraint) => match self.root_in(formula) {
                Some(root) => self.by_roots(formula, root),
                None => (self.chains([constraint]).concat(), false),
            },
            Formula::Not(inner) => match self.root_in(formula) {
                Some(root) => self.by_roots(formula, root),
                None => (self.text(inner).replacen(" == ", " != ", 1), false),
            },
        }
    }

    fn operand(&self, formula: &Formula) -> String {
        match self.phrase(formula) {
            (text, true) => format!("({text})"),
            (text, false) => text,
        }
    }

    fn root_in(&self, formula: &Formula) -> Option<usize> {
        formula.variables().find(|&it| matches!(self.features[it], Feature::Root { .. }))
    }

    /// A root is no number to a reader, so this gives a case for each group of constructors.
    fn by_roots(&self, formula: &Formula, root: usize) -> (String, bool) {
        let Feature::Root { subject, constructors } = &self.features[root] else {
            unreachable!("it is a root")
        };
        let mut cases = IndexMap::<Formula, Vec<Symbol>>::new();
        for (position, &constructor) in (0..).zip(constructors) {
            let value = |it| if it == root { Linear::from(position) } else { Linear::variable(it) };
            cases.entry(formula.substitute(&mut { value })).or_default().push(constructor);
        }
        if cases.len() == 1 {
            return self.phrase(cases.get_index(0).expect("there is one").0);
        }
        let mut texts = Vec::new();
        for (rest, roots) in cases.iter().filter(|(rest, _)| !rest.is_false()) {
            let test = self.root_test(subject, roots, constructors);
            texts.push(if rest.is_true() {
                test
            } else {
                format!("{test} and {}", self.operand(rest))
            });
        }
        (texts.join(" or "), texts.len() > 1)
    }

    fn root_test(&self, subject: &str, roots: &[Symbol], all: &[Symbol]) -> String {
        let alphabet = self.certificate.store.alphabet();
        let is_constant = |root: Symbol| alphabet.arity(root) == 0;
        let shape = |&root: &Symbol| match self.name(root) {
            "nil" => "[]".to_owned(),
            "any" => "another term".into(),
            name if name == "int" || is_constant(root) => name.into(),
            name => format!("{name}(…)"),
        };
        let others = Vec::from_iter(all.iter().copied().filter(|it| !roots.contains(it)));
        match (roots, &others[..]) {
            ([only], _) if is_constant(*only) => format!("{subject} == {}", shape(only)),
            (_, [only]) if is_constant(*only) => format!("{subject} != {}", shape(only)),
            _ => format!("{subject} is {}", Vec::from_iter(roots.iter().map(shape)).join(" | ")),
        }
    }

    /// Two inequalities that share a side are written as one.
    fn chains<'a>(&self, constraints: impl IntoIterator<Item = &'a Constraint>) -> Vec<String> {
        let mut comparisons = Vec::from_iter(constraints.into_iter().map(|it| self.comparison(it)));
        let mut texts = Vec::new();
        while !comparisons.is_empty() {
            let first = comparisons.remove(0);
            let is_order = |it: &Comparison| it.sign != "==";
            let joins = |it: &Comparison| it.left == first.right || it.right == first.left;
            let second =
                comparisons.iter().position(|it| is_order(it) && is_order(&first) && joins(it));
            texts.push(match second.map(|position| comparisons.remove(position)) {
                Some(next) if next.left == first.right => {
                    format!("{first} {} {}", next.sign, next.right)
                }
                Some(earlier) => format!("{} {} {first}", earlier.left, earlier.sign),
                None => first.to_string(),
            });
        }
        texts
    }

    fn comparison(&self, constraint: &Constraint) -> Comparison {
        let name = |variable: usize| match &self.features[variable] {
            Feature::Number(text) | Feature::Root { subject: text, .. } => text.clone(),
        };
        let mut term = constraint.term().clone();
        let mut sign = "==";
        match constraint {
            Constraint::Multiple(_, modulus) => {
                let remainder = (-term.constant()).mod_floor(modulus);
                let sum = term.clone().with_constant(Integer::ZERO).text(&name);
                let left = if sum.contains(' ') {
                    format!("({sum}) % {modulus}")
                } else {
                    format!("{sum} % {modulus}")
                };
                return Comparison { left, sign, right: remainder.to_string() };
            }
            Constraint::NonNegative(_) if *term.constant() == -Integer::ONE => {
                sign = "<";
                term = term.with_constant(Integer::ZERO);
            }
            Constraint::NonNegative(_) => sign = "<=",
            Constraint::Zero(_) => {}
        }
        let positive = term.terms().iter().filter(|(_, coefficient)| coefficient.is_positive());
        let mut greater = Linear::new(positive.cloned(), Integer::ZERO);
        // A constant stands alone if it can, and else on the side where it is positive.
        let is_one_sided = greater.terms().len() == term.terms().len();
        if greater.terms().is_empty() || !is_one_sided && term.constant().is_positive() {
            greater = greater.with_constant(term.constant().clone());
        }
        let sides = [(&greater - &term).text(&name), greater.text(&name)];
        let [left, right] =
            if sign == "==" && is_one_sided { [sides[1].clone(), sides[0].clone()] } else { sides };
        Comparison { left, sign, right }
    }

    fn feature(&self, subject: String, measure: Option<(Datatype, usize)>) -> Feature {
        let Some((datatype, position)) = measure else { return Feature::Number(subject) };
        let measure = &self.invariant.measures[datatype.index()][position];
        let over = |word: &str, element: Element| {
            let part = self.part("X".into(), element);
            let is_plain =
                self.inner(element).is_none() && self.name(element.constructor) == "cons";
            Feature::Number(match self.feature(part, self.inner(element)) {
                _ if is_plain => format!("{word}({subject})"),
                Feature::Number(text) => format!("{word}({text} for X in {subject})"),
                Feature::Root { subject: text, .. } => {
                    format!("{word}(root({text}) for X in {subject})")
                }
            })
        };
        match measure.fold {
            Fold::Root => {
                let constructors = self.certificate.signature.constructors(datatype).to_vec();
                Feature::Root { subject, constructors }
            }
            Fold::First(element) => self.feature(self.part(subject, element), self.inner(element)),
            Fold::Count(counted) if measure.name.starts_with("count") => {
                Feature::Number(format!("count({}, {subject})", self.name(counted)))
            }
            Fold::Sum(element) => over("sum", element),
            Fold::Last(element) => over("last", element),
            Fold::Least(element) => over("least", element),
            Fold::Greatest(element) => over("greatest", element),
            Fold::Ordered(element) => over("ordered", element),
            _ => Feature::Number(format!("{}({subject})", measure.name.trim_end_matches('_'))),
        }
    }

    /// The projection that gives an element's field.
    fn part(&self, subject: String, Element { constructor, field, .. }: Element) -> String {
        match (self.name(constructor), field) {
            ("int", _) => subject,
            ("cons", 0) => format!("head({subject})"),
            ("cons", _) => format!("tail({subject})"),
            (name, _) => format!("{name}.{}({subject})", field + 1),
        }
    }

    /// The measure of its field that an element is, unless that is an integer.
    fn inner(&self, element: Element) -> Option<(Datatype, usize)> {
        match self.certificate.signature.arguments(element.constructor)?[element.field] {
            Sort::Integer => None,
            Sort::Datatype(datatype) => Some((datatype, element.feature)),
        }
    }

    fn name(&self, constructor: Symbol) -> &str {
        source_name(self.certificate.store.alphabet().name(constructor))
    }
}

impl std::fmt::Display for Comparison {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{} {} {}", self.left, self.sign, self.right)
    }
}
