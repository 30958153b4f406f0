//! Models in which each relation is a formula over integers and measures of terms.

use indexmap::IndexMap;
use pleach_arithmetic::{Formula, Linear};
use pleach_automata::Symbol;

use crate::{
    fold::Fold,
    signature::{Datatype, Sort},
};

/// A formula for each relation.
///
/// The variables of a formula are the *features* of some arguments, numbered from left to right.
/// An integer has one feature, its value. A term has one for each measure of its datatype.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Invariant {
    /// The measures of each datatype, by its index.
    pub measures: Vec<Vec<Measure>>,
    /// For each datatype, what holds of the features of all its terms, such as that a length is
    /// not negative.
    pub ranges: Vec<Formula>,
    /// For each relation, when it holds of the features of its arguments.
    pub relations: IndexMap<Symbol, Formula>,
}

impl Invariant {
    /// Each feature of arguments with these sorts: the argument's position, and for a term, the
    /// datatype and the position of the measure.
    pub fn features(&self, sorts: &[Sort]) -> Vec<(usize, Option<(Datatype, usize)>)> {
        let mut features = Vec::new();
        for (position, &sort) in sorts.iter().enumerate() {
            match sort {
                Sort::Integer => features.push((position, None)),
                Sort::Datatype(datatype) => {
                    for measure in 0..self.measures[datatype.index()].len() {
                        features.push((position, Some((datatype, measure))));
                    }
                }
            }
        }
        features
    }
}

/// A fold from the terms of a datatype to the integers, such as the length of a list.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Measure {
    /// No other measure of the datatype has this name.
    pub name: String,
    /// For each constructor in turn, the value, from the features of its fields.
    pub cases: Vec<Expression>,
    /// Whether it only sorts terms into a few classes, like the position of their root among the
    /// constructors. Such measures together are a finite algebra.
    pub is_class: bool,
    /// The template that it was made from, for putting it into words.
    #[doc(hidden)]
    pub fold: Fold,
}

/// A piecewise linear function.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expression {
    /// The value of the term.
    Linear(Linear),
    /// The first value if the condition holds, and otherwise the second.
    If(Formula, Box<Expression>, Box<Expression>),
}
