//! What holds of the measures of every term, such as that a length is 0 just if the root is `nil`.
//!
//! Each fact is a conjunct by itself, so that an abstraction which drops one measure keeps the facts
//! about the others. The checker proves them all again, by structural induction.

use pleach_arithmetic::{Formula, Linear};
use pleach_automata::Symbol;

use super::{Group, fields};
use crate::{
    fold::{Element, Fold},
    signature::{Datatype, Sort},
};

/// The least and the greatest value of a measure, where it has them. They include 0.
#[derive(Clone, Copy, Default)]
pub(super) struct Bounds {
    is_natural: bool,
    greatest: Option<i64>,
}

impl Group<'_> {
    pub(super) fn bounds(&self, fold: Fold, datatype: Datatype) -> Bounds {
        let up_to = |greatest| Bounds { is_natural: true, greatest };
        match fold {
            Fold::Root => {
                up_to(Some(self.signature.constructors(datatype).len().max(1) as i64 - 1))
            }
            Fold::Member(_) | Fold::Ordered(_) => up_to(Some(1)),
            Fold::Count(_) | Fold::Length(_) | Fold::Height => up_to(None),
            Fold::Sum(element) => Bounds { greatest: None, ..self.element_bounds(element) },
            Fold::First(it) | Fold::Last(it) | Fold::Least(it) | Fold::Greatest(it) => {
                self.element_bounds(it)
            }
        }
    }

    pub(super) fn range(&self, datatype: Datatype) -> Formula {
        let zero = Linear::default();
        let mut facts = Vec::new();
        for (position, &fold) in self.folds.iter().enumerate() {
            let value = Linear::variable(position);
            let Bounds { is_natural, greatest } = self.bounds(fold, datatype);
            if is_natural {
                facts.push(Formula::at_most(&zero, &value));
            }
            facts.extend(greatest.map(|greatest| Formula::at_most(&value, &greatest.into())));
            self.add_facts(fold, &value, datatype, &mut facts);
        }
        for &constructor in self.signature.constructors(datatype) {
            self.add_facts_of_fields(constructor, datatype, &mut facts);
        }
        Formula::all(facts)
    }

    fn add_facts(&self, fold: Fold, value: &Linear, datatype: Datatype, facts: &mut Vec<Formula>) {
        let number = |number: i64| Linear::from(number);
        let is_zero = Formula::at_most(value, &number(0));
        let is_leaf = self.has_root(datatype, |it| self.children(it).is_empty());
        let has_root = |constructor: Symbol| self.has_root(datatype, |it| it == constructor);
        match fold {
            Fold::Root | Fold::Member(_) => {}
            Fold::Count(counted) => {
                facts.push(has_root(counted).implies(!is_zero.clone()));
                let is_other_leaf =
                    self.has_root(datatype, |it| it != counted && self.children(it).is_empty());
                facts.push(is_other_leaf.implies(is_zero));
            }
            Fold::Length(link) => facts.extend(equivalence(!has_root(link), is_zero)),
            Fold::Height => {
                facts.extend(equivalence(is_leaf, is_zero));
                let counts = self.folds.iter().filter(|it| matches!(it, Fold::Count(_)));
                let counts = counts.filter_map(|&count| self.value(count));
                facts.push(Formula::at_most(value, &counts.fold(number(0), |sum, it| &sum + &it)));
            }
            Fold::First(element) => {
                facts.push(Formula::any([
                    has_root(element.constructor),
                    Formula::equal(value, &number(0)),
                ]));
            }
            Fold::Sum(element)
            | Fold::Last(element)
            | Fold::Least(element)
            | Fold::Greatest(element)
            | Fold::Ordered(element) => {
                let Some(count) = self.value(Fold::Count(element.constructor)) else { return };
                let empty = number(i64::from(fold == Fold::Ordered(element)));
                facts.push(
                    Formula::at_most(&count, &number(0)).implies(Formula::equal(value, &empty)),
                );
                if fold == Fold::Greatest(element) {
                    self.add_facts_of_extremes(
                        element,
                        value,
                        has_root(element.constructor),
                        facts,
                    );
                }
            }
        }
    }

    fn add_facts_of_extremes(
        &self,
        element: Element,
        greatest: &Linear,
        has_first: Formula,
        facts: &mut Vec<Formula>,
    ) {
        let Some(least) = self.value(Fold::Least(element)) else { return };
        facts.push(Formula::at_most(&least, greatest));
        let is_between = |value: &Linear| {
            Formula::all([Formula::at_most(&least, value), Formula::at_most(value, greatest)])
        };
        facts.extend(self.value(Fold::First(element)).map(|it| has_first.implies(is_between(&it))));
        facts.extend(self.value(Fold::Last(element)).map(|it| is_between(&it)));
    }

    /// The fields at the root are within their own ranges.
    fn add_facts_of_fields(
        &self,
        constructor: Symbol,
        datatype: Datatype,
        facts: &mut Vec<Formula>,
    ) {
        let has_root = self.has_root(datatype, |it| it == constructor);
        for (field, &sort) in fields(self.signature, constructor).iter().enumerate() {
            let Sort::Datatype(inner) = sort else { continue };
            if self.is_member(sort) {
                continue;
            }
            let first = |feature| self.value(Fold::First(Element { constructor, field, feature }));
            // A fact that is one bound is among the bounds already.
            let conjuncts = self.lower[inner.index()].range.conjuncts().iter();
            for fact in conjuncts.filter(|fact| fact.variables().count() > 1) {
                if fact.variables().all(|feature| first(feature).is_some()) {
                    let placed = fact.substitute(&mut |feature| first(feature).unwrap_or_default());
                    facts.push(has_root.clone().implies(placed));
                }
            }
        }
    }

    /// That the root is one of the datatype's constructors that pass the test.
    fn has_root(&self, datatype: Datatype, test: impl Fn(Symbol) -> bool) -> Formula {
        let passes =
            Vec::from_iter(self.signature.constructors(datatype).iter().map(|&it| test(it)));
        let root = self.value(Fold::Root).unwrap_or_default();
        let mut stretches = Vec::new();
        let mut start = 0;
        for stretch in passes.chunk_by(|a, b| a == b) {
            let end = start + stretch.len();
            let mut bounds = vec![Formula::from(stretch[0])];
            if start > 0 {
                bounds.push(Formula::at_most(&(start as i64).into(), &root));
            }
            if end < passes.len() {
                bounds.push(Formula::less(&root, &(end as i64).into()));
            }
            stretches.push(Formula::all(bounds));
            start = end;
        }
        Formula::any(stretches)
    }

    /// The variable for a fold, if the group has it.
    fn value(&self, fold: Fold) -> Option<Linear> {
        self.folds.iter().position(|&it| it == fold).map(Linear::variable)
    }

    fn element_bounds(&self, element: Element) -> Bounds {
        match fields(self.signature, element.constructor)[element.field] {
            Sort::Integer => Bounds::default(),
            Sort::Datatype(datatype) => self.lower[datatype.index()].bounds[element.feature],
        }
    }
}

fn equivalence(first: Formula, second: Formula) -> [Formula; 2] {
    [first.clone().implies(second.clone()), second.implies(first)]
}
