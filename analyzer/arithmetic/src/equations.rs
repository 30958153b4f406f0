//! Systems of linear equations, in reduced echelon form.

use crate::{
    integer::Integer,
    linear::{Linear, Variable},
};

/// Terms that are 0. Each is solved for its highest variable, which no other has.
#[derive(Clone, Debug, Default)]
pub(crate) struct Equations {
    /// The coefficient of the highest variable is positive.
    rows: Vec<Linear>,
}

impl Equations {
    /// Adds `term = 0`. An equation that follows from the others or contradicts them is left out.
    pub(crate) fn insert(&mut self, term: &Linear) {
        let mut new = self.reduce(term);
        let Some((_, coefficient)) = new.terms().last() else { return };
        if coefficient.is_negative() {
            new = -&new;
        }
        for row in &mut self.rows {
            eliminate(row, &new);
        }
        self.rows.push(new);
    }

    /// A term that has the same sign wherever the equations hold, and none of the variables that
    /// they are solved for.
    pub(crate) fn reduce(&self, term: &Linear) -> Linear {
        let mut term = primitive(term.clone());
        for row in &self.rows {
            eliminate(&mut term, row);
        }
        term
    }

    /// The terms that are 0.
    pub(crate) fn rows(&self) -> &[Linear] {
        &self.rows
    }
}

impl<'a> FromIterator<&'a Linear> for Equations {
    fn from_iter<Terms: IntoIterator<Item = &'a Linear>>(terms: Terms) -> Self {
        let mut equations = Self::default();
        for term in terms {
            equations.insert(term);
        }
        equations
    }
}

fn eliminate(term: &mut Linear, row: &Linear) {
    let (pivot, factor): &(Variable, Integer) = row.terms().last().expect("a row has a variable");
    if let Some(coefficient) = term.coefficient(*pivot) {
        *term = cancel(term, coefficient, row, factor);
    }
}

/// The combination of two terms in which their two weights cancel. The first term keeps its sign if
/// the second weight is positive.
pub(crate) fn cancel(term: &Linear, weight: &Integer, by: &Linear, by_weight: &Integer) -> Linear {
    if by_weight.is_one() {
        return primitive(term.plus_multiple(&-weight, by));
    }
    primitive(term.times(by_weight).plus_multiple(&-weight, by))
}

/// The term divided by the common divisor of its coefficients and its constant.
fn primitive(term: Linear) -> Linear {
    let divisor = term.content().gcd(term.constant());
    if divisor.is_zero() || divisor.is_one() { term } else { term.div_floor(&divisor) }
}
