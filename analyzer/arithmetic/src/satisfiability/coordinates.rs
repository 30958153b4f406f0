//! Unimodular changes of coordinates: a point has integer coordinates exactly if its variables are
//! integers.

use pleach_automata::{Budget, Exhausted};

use super::tableau::weight;
use crate::{integer::Integer, linear::Linear};

/// Merging one summand into a term.
const STEPS_PER_SUMMAND: usize = 2;

pub(super) struct Coordinates {
    /// Each coordinate, in terms of the variables.
    pub(super) forms: Vec<Linear>,
    /// Each variable, in terms of the coordinates.
    pub(super) variables: Vec<Linear>,
    /// The coordinates that the terms given to [`Coordinates::pin`] determine, and are determined
    /// by, in the order of those terms.
    pub(super) pinned: Vec<usize>,
    is_pinned: Vec<bool>,
}

/// The integer nearest to the fraction.
pub(super) fn rounded(numerator: &Integer, denominator: &Integer) -> Integer {
    (&(numerator + numerator) + denominator).div_floor(&(denominator + denominator))
}

impl Coordinates {
    /// The variables themselves.
    pub(super) fn new(count: usize) -> Self {
        let forms = Vec::from_iter((0..count).map(Linear::variable));
        Self { variables: forms.clone(), forms, pinned: Vec::new(), is_pinned: vec![false; count] }
    }

    /// A term over the variables, in terms of the coordinates.
    pub(super) fn express(&self, term: &Linear) -> Linear {
        term.substitute(&mut |variable| self.variables[variable].clone())
    }

    /// Changes the coordinates that are not pinned until the term has at most one of them, and pins
    /// that. This is Euclid's algorithm, and one row of Hermite's normal form.
    pub(super) fn pin(&mut self, term: &Linear, budget: &mut Budget) -> Result<(), Exhausted> {
        let mut term = self.express(term);
        loop {
            budget.spend(STEPS_PER_SUMMAND * term.terms().len())?;
            let loose = term.terms().iter().filter(|&&(other, _)| !self.is_pinned[other]);
            let is_last = loose.clone().count() == 1;
            let Some((pivot, least)) = loose.min_by_key(|(_, coefficient)| coefficient.abs())
            else {
                return Ok(());
            };
            let pivot = *pivot;
            let others = term.terms().iter().filter(|&&(other, _)| other != pivot);
            let quotients = others.map(|(other, number)| (*other, rounded(number, least)));
            let shift = Linear::new(quotients, Integer::ZERO);
            term = term.plus_multiple(&-least, &shift);
            self.shear(pivot, &shift, budget)?;
            if is_last {
                self.is_pinned[pivot] = true;
                self.pinned.push(pivot);
                return Ok(());
            }
        }
    }

    /// Adds a sum of other coordinates to one.
    fn shear(
        &mut self,
        pivot: usize,
        shift: &Linear,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        if shift.terms().is_empty() {
            return Ok(());
        }
        let mut summands = 0;
        for (other, factor) in shift.terms() {
            self.forms[pivot] = self.forms[pivot].plus_multiple(factor, &self.forms[*other]);
            summands += self.forms[pivot].terms().len() * weight(factor);
        }
        for variable in &mut self.variables {
            if let Some(coefficient) = variable.coefficient(pivot) {
                summands += (variable.terms().len() + shift.terms().len()) * weight(coefficient);
                *variable = variable.plus_multiple(&-coefficient, shift);
            }
        }
        budget.spend(STEPS_PER_SUMMAND * summands + self.variables.len() / 4)
    }
}
