//! Arithmetic on a path. What is not linear is bounded by linear facts, or else given exactly by a
//! recursive relation.

use pleach_arithmetic::product_bounds;
use pleach_automata::{Exhausted, IntSet, Interval};
use pleach_lang::ir::Arithmetic;
use pleach_solver::{Formula, Integer, Linear};

use super::Writer;
use crate::horn::{
    path::{Path, integer},
    rules::{Atom, Meaning, RelationId, Term},
};

/// A factor with at most so many values is taken by cases, which makes the product exact.
const MOST_VALUES: i128 = 16;

impl Writer<'_, '_> {
    /// The path must already assume that a divisor is not 0.
    pub(super) fn arithmetic(
        &mut self,
        path: &mut Path,
        operator: Arithmetic,
        left: &Linear,
        right: &Linear,
    ) -> Result<Linear, Exhausted> {
        Ok(match operator {
            Arithmetic::Add => left + right,
            Arithmetic::Subtract => left - right,
            Arithmetic::Multiply => self.product(path, left, right)?,
            Arithmetic::Divide | Arithmetic::Remainder => {
                let quotient = path.fresh_number();
                let multiple = self.product(path, right, &quotient)?;
                let remainder = left - &multiple;
                // The remainder has the divisor's sign, and is nearer to 0.
                let zero = Linear::default();
                let upwards =
                    [Formula::at_most(&zero, &remainder), Formula::less(&remainder, right)];
                let downwards =
                    [Formula::less(right, &remainder), Formula::at_most(&remainder, &zero)];
                path.assume(match right.as_constant() {
                    Some(divisor) if divisor.is_positive() => Formula::all(upwards),
                    Some(_) => Formula::all(downwards),
                    None => Formula::any([upwards, downwards].map(Formula::all)),
                });
                if operator == Arithmetic::Remainder {
                    return Ok(remainder);
                }
                if right.as_constant().is_none() {
                    path.assume(share_bounds(left, right, &quotient, &multiple));
                }
                quotient
            }
        })
    }

    fn product(
        &mut self,
        path: &mut Path,
        left: &Linear,
        right: &Linear,
    ) -> Result<Linear, Exhausted> {
        let orders = [(left, right), (right, left)];
        for (factor, other) in orders {
            if let Some(factor) = factor.as_constant() {
                // Constants can be squared again and again.
                self.budget.spend(factor.bits() as usize)?;
                return Ok(other.times(factor));
            }
        }
        let product = path.fresh_number();
        for (factor, other) in orders {
            if let Some(values) = few_values(&path.range(factor)) {
                let case = |value: Integer| {
                    let is_product = Formula::equal(&product, &other.times(&value));
                    Formula::all([Formula::equal(factor, &value.into()), is_product])
                };
                path.assume(Formula::any(values.into_iter().map(case)));
                return Ok(product);
            }
        }
        path.assume(product_bounds(left, right, &product));
        if self.is_exact {
            let relation = self.product_relation()?;
            path.conditions.atoms.push(product_atom(relation, [left, right, &product]));
        }
        Ok(product)
    }

    /// `x · 0 = 0`, and `x · (y ± 1) = x · y ± x`, away from 0.
    fn product_relation(&mut self) -> Result<RelationId, Exhausted> {
        if let Some(relation) = self.product_relation {
            return Ok(relation);
        }
        let relation = *self.product_relation.insert(self.rules.relation(Meaning::Product));
        let mut start = Path::default();
        let [x, y, z] = [(); 3].map(|()| start.fresh_number());
        let zero = Linear::default();
        let mut base = start.clone();
        base.from = Some(product_atom(relation, [&x, &zero, &zero]));
        self.emit(base, None, false)?;
        for sign in [Integer::ONE, -Integer::ONE] {
            let mut step = start.clone();
            let next = [&x, &(&y + &sign.clone().into()), &z.plus_multiple(&sign, &x)];
            step.from = Some(product_atom(relation, next));
            step.assume(Formula::at_most(&zero, &y.times(&sign)));
            self.emit(step, Some(product_atom(relation, [&x, &y, &z])), false)?;
        }
        Ok(relation)
    }
}

fn product_atom(relation: RelationId, args: [&Linear; 3]) -> Atom {
    Atom { relation, args: args.map(|arg| Term::Number(arg.clone())).into() }
}

fn few_values(ints: &IntSet) -> Option<Vec<Integer>> {
    let Interval { low, high } = ints.hull()?;
    let are_few = low != Interval::BELOW && high != Interval::ABOVE && high - low < MOST_VALUES;
    are_few.then(|| (low..=high).filter(|&it| ints.contains(it)).map(integer).collect())
}

/// For a share such as `100 * Part / Whole`: if the quotient is above 100, its multiple is at least
/// 101 times a positive divisor.
fn share_bounds(
    dividend: &Linear,
    divisor: &Linear,
    quotient: &Linear,
    multiple: &Linear,
) -> Formula {
    let above = &dividend.content() + &Integer::ONE;
    let is_above = Formula::at_most(&above.clone().into(), quotient);
    let premise = Formula::all([Formula::at_most(&1.into(), divisor), is_above]);
    premise.implies(Formula::at_most(&divisor.times(&above), multiple))
}
