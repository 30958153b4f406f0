//! Variables for quotients, which turn statements about remainders into bounds.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::{
    integer::Integer,
    linear::{Linear, Variable},
};

/// No valuation could hold a variable this large, so no formula has one.
pub(super) const FIRST_QUOTIENT: Variable = Variable::MAX / 2;

/// One variable for each dividend and modulus.
#[derive(Default)]
pub(super) struct Quotients(IndexSet<(Linear, Integer), FxBuildHasher>);

impl Quotients {
    /// A term for the remainder of the variable part of `term`, provided that it lies in
    /// `0..modulus`, and the remainder that makes `term` a multiple.
    pub(super) fn remainder(&mut self, term: &Linear, modulus: &Integer) -> (Linear, Integer) {
        let dividend = term.clone().with_constant(Integer::ZERO);
        let (index, _) = self.0.insert_full((dividend.clone(), modulus.clone()));
        let quotient = Linear::variable(FIRST_QUOTIENT + index);
        (dividend.plus_multiple(&-modulus, &quotient), (-term.constant()).mod_floor(modulus))
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn truncate(&mut self, count: usize) {
        self.0.truncate(count);
    }
}
