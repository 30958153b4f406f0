//! Arithmetic on integers that are still holes.
//!
//! Sums and multiples of holes stay symbolic, and a test on a single hole is solved exactly, which
//! is how one bad integer is found among thousands. Tests on several holes, and division by a
//! constant, become [relations](super::relations). Anything else first settles a hole on a value.

use num_integer::Integer;
use pleach_automata::{IntSet, Interval};
use pleach_lang::ir::{Arithmetic, Comparison};

use super::{
    decisions::{Question, Topic},
    partial::{Form, Hole, HoleId, Partial, Step, Stop, Sum, preimage},
    world::World,
};

/// A longer sum has its oldest holes settled.
const MOST_HOLES: usize = 12;

/// Intervals are merged in one pass, so several count as a step.
const INTERVALS_PER_STEP: usize = 4;
/// An operand is copied into a sum, and then added to another.
const STEPS_PER_OPERAND: usize = 2;
/// A test builds several sets of integers.
const STEPS_PER_TEST: usize = 6;
/// One round of bisection builds several sets of integers.
const STEPS_PER_BISECTION: usize = 4;

/// The operands of these are known to be integers.
impl World<'_, '_, '_> {
    pub(super) fn arithmetic(
        &mut self,
        operator: Arithmetic,
        left: Partial,
        right: Partial,
    ) -> Step<Partial> {
        if let (Partial::Int(left), Partial::Int(right)) = (left, right) {
            return operator.apply(left, right).map(Partial::Int).ok_or(Stop::Abandoned);
        }
        let a = self.sum(left)?;
        let b = self.sum(right)?;
        let result = match operator {
            Arithmetic::Add => a.plus(1, &b)?,
            Arithmetic::Subtract => a.plus(-1, &b)?,
            Arithmetic::Multiply if b.holes.is_empty() => Sum::default().plus(b.constant, &a)?,
            Arithmetic::Multiply => Sum::default().plus(self.reduce(a, 0)?.constant, &b)?,
            Arithmetic::Divide | Arithmetic::Remainder => {
                let divisor = self.reduce(b, 0)?.constant;
                let a = self.reduce(a, MOST_HOLES)?;
                if !self.is_worth_solving(&a.holes, 0)? {
                    let a = self.reduce(a, 0)?.constant;
                    return self.arithmetic(operator, Partial::Int(a), Partial::Int(divisor));
                }
                let (quotient, remainder) = self.divide(a, divisor)?;
                if operator == Arithmetic::Divide { quotient } else { remainder }
            }
        };
        let result = self.reduce(result, MOST_HOLES)?;
        if result.holes.is_empty() {
            return Ok(Partial::Int(result.constant));
        }
        Ok(Partial::Sum(self.sums.alloc(result)))
    }

    pub(super) fn ordering(
        &mut self,
        comparison: Comparison,
        left: Partial,
        right: Partial,
    ) -> Step<bool> {
        if let (Partial::Int(left), Partial::Int(right)) = (left, right) {
            return Ok(match comparison {
                Comparison::Less => left < right,
                Comparison::LessOrEqual => left <= right,
                Comparison::Greater => left > right,
                _ => left >= right,
            });
        }
        let differences = match comparison {
            Comparison::Less => IntSet::range(None, Some(-1)),
            Comparison::LessOrEqual => IntSet::range(None, Some(0)),
            Comparison::Greater => IntSet::range(Some(1), None),
            _ => IntSet::range(Some(0), None),
        };
        self.difference_is_in(left, right, &differences)
    }

    pub(super) fn ints_equal(&mut self, left: Partial, right: Partial) -> Step<bool> {
        self.difference_is_in(left, right, &IntSet::single(0))
    }

    pub(super) fn int_is_in(&mut self, value: Partial, set: &IntSet) -> Step<bool> {
        if set.is_all() || set.is_empty() {
            return Ok(set.is_all());
        }
        self.difference_is_in(value, Partial::Int(0), set)
    }

    fn difference_is_in(&mut self, left: Partial, right: Partial, set: &IntSet) -> Step<bool> {
        if let (Partial::Int(left), Partial::Int(right)) = (left, right) {
            return Ok(set.contains(i128::from(left) - i128::from(right)));
        }
        let difference = self.sum(left)?.plus(-1, &self.sum(right)?)?;
        let mut difference = self.reduce(difference, MOST_HOLES)?;
        if difference.holes.len() > 1 && !self.is_worth_solving(&difference.holes, 1)? {
            difference = self.reduce(difference, 1)?;
        }
        if difference.holes.is_empty() {
            return Ok(set.contains(difference.constant.into()));
        }
        let (form, solutions) = normalise(difference, set)?;
        let own = self.bound(&form)?;
        self.spend(STEPS_PER_TEST + own.intervals().len() / INTERVALS_PER_STEP)?;
        let inside = own.intersection(&solutions);
        let outside = own.difference(&solutions);
        if inside.is_empty() || outside.is_empty() {
            return Ok(outside.is_empty());
        }
        if let [(hole, _)] = form[..]
            && self.relations.value(hole).is_none()
        {
            let default = own.nearest_zero().is_some_and(|smallest| inside.contains(smallest));
            let is_inside = self.decide(default);
            self.holes[hole] = Hole::Int(if is_inside { inside } else { outside });
            return Ok(is_inside);
        }
        let default = inside.contains(self.relate(&form)?.into());
        let is_inside = self.decide(default);
        let (chosen, other) = if is_inside { (inside, outside) } else { (outside, inside) };
        if self.narrow(&form, chosen)? {
            return Ok(is_inside);
        }
        // The other answer belongs to another scripted run. A random run may as well take it.
        if self.decisions.is_random() && self.narrow(&form, other)? {
            return Ok(!is_inside);
        }
        Err(Stop::Finished)
    }

    /// Whether to keep the holes open, instead of settling all but the `kept` newest.
    fn is_worth_solving(&self, form: &Form, kept: usize) -> Step<bool> {
        let mut combinations = 1_u64;
        for &(hole, _) in &form[..form.len() - kept] {
            let hull = self.ints(hole)?.hull().ok_or(Stop::Abandoned)?;
            let width = u64::try_from(hull.high - hull.low + 1).unwrap_or(u64::MAX);
            combinations = combinations.saturating_mul(width);
        }
        let is_many = combinations > self.decisions.most_enumerated.max(1);
        Ok(is_many && self.relations.has_room())
    }

    /// The quotient is a new hole, which is fixed by the range of the remainder.
    fn divide(&mut self, dividend: Sum, divisor: i64) -> Step<(Sum, Sum)> {
        let value = self.relate(&dividend.holes)?.checked_add(dividend.constant);
        let value = value.and_then(|value| Arithmetic::Divide.apply(value, divisor));
        // Starting it at its value in the solution saves solving for it.
        let hole = self.holes.alloc(Hole::Int(IntSet::single(value.ok_or(Stop::Abandoned)?)));
        let quotient = Sum { constant: 0, holes: Form::from_slice(&[(hole, 1)]) };
        self.relate(&quotient.holes)?;
        self.holes[hole] = Hole::Int(IntSet::all());
        let remainder = dividend.plus(divisor.checked_neg().ok_or(Stop::Abandoned)?, &quotient)?;
        let (low, high) = if divisor > 0 { (0, divisor - 1) } else { (divisor + 1, 0) };
        let (form, range) = normalise(remainder.clone(), &IntSet::range(Some(low), Some(high)))?;
        self.spend(STEPS_PER_TEST)?;
        if !self.narrow(&form, range)? {
            return Err(Stop::Abandoned);
        }
        Ok((quotient, remainder))
    }

    fn sum(&mut self, value: Partial) -> Step<Sum> {
        self.spend(STEPS_PER_OPERAND)?;
        match self.resolve(value) {
            Partial::Int(constant) => Ok(Sum { constant, ..Sum::default() }),
            Partial::Hole(hole) => {
                Ok(Sum { constant: 0, holes: [(hole, 1)].into_iter().collect() })
            }
            Partial::Sum(sum) => Ok(self.sums[sum].clone()),
            Partial::Unset | Partial::Term(_) => Err(Stop::Abandoned),
        }
    }

    /// Puts in the values of settled holes, and settles the oldest until `most` are left.
    fn reduce(&mut self, sum: Sum, most: usize) -> Step<Sum> {
        self.spend(sum.holes.len())?;
        let mut open = 0;
        for &(hole, _) in &sum.holes {
            if self.ints(hole)?.as_single().is_none() {
                open += 1;
            }
        }
        let mut reduced = Sum { constant: sum.constant, ..Sum::default() };
        for (hole, factor) in sum.holes {
            let constant = match self.ints(hole)?.as_single() {
                Some(value) => value,
                None if open > most => {
                    open -= 1;
                    self.settle(hole)?
                }
                None => {
                    reduced.holes.push((hole, factor));
                    continue;
                }
            };
            reduced = reduced.plus(factor, &Sum { constant, ..Sum::default() })?;
        }
        Ok(reduced)
    }

    /// A hole that is related to others first tries its value in their solution.
    fn settle(&mut self, hole: HoleId) -> Step<i64> {
        let ints = self.ints(hole)?;
        let value = match self.relations.value(hole) {
            None => self.choose(ints)?,
            Some(present) if self.decide_aside(Topic::Magnitude, true) => present,
            Some(present) => {
                let value = self.choose(ints.difference(&IntSet::single(present)))?;
                if self.narrow(&Form::from_slice(&[(hole, 1)]), IntSet::single(value))? {
                    value
                } else if self.decisions.is_random() {
                    present
                } else {
                    return Err(Stop::Finished);
                }
            }
        };
        self.holes[hole] = Hole::Filled(Partial::Int(value));
        Ok(value)
    }

    /// Tries the member nearest zero first, and then bisects by distance from zero.
    fn choose(&mut self, mut ints: IntSet) -> Step<i64> {
        let around = |low: i128, high: i128| IntSet::from_iter([Interval::new(low, high)]);
        let question = Question { topic: Topic::Value, ..self.question };
        if let Some(picked) = self.decisions.pick(question, &ints) {
            ints = around(picked, picked);
        }
        let mut is_first = true;
        loop {
            self.spend(STEPS_PER_BISECTION)?;
            let (nearest, hull) = ints.nearest_zero().zip(ints.hull()).ok_or(Stop::Abandoned)?;
            let value = i64::try_from(nearest).map_err(|_| Stop::Abandoned)?;
            if hull.low == hull.high {
                return Ok(value);
            }
            // The reach at most doubles, so that small members take few decisions.
            let middle = nearest.abs().midpoint(hull.high.max(-hull.low));
            let reach = middle.min(2 * (nearest.abs() + 1));
            let mut near = ints.intersection(&around(-reach, reach));
            if is_first || near == ints {
                near = around(nearest, nearest);
            }
            is_first = false;
            ints = if self.decide_aside(Topic::Magnitude, true) {
                near
            } else {
                ints.difference(&near)
            };
        }
    }

    pub(super) fn ints(&self, hole: HoleId) -> Step<IntSet> {
        match self.holes[hole] {
            Hole::Int(ref ints) => Ok(ints.clone()),
            Hole::Open(set) => Ok(self.runner.store[set].ints.clone()),
            Hole::Filled(Partial::Int(value)) => Ok(IntSet::single(value)),
            Hole::Filled(_) => Err(Stop::Abandoned),
        }
    }
}

/// Restates that a sum is in a set, about a form that it shares with its multiples: one whose
/// factors have no common divisor, and whose first is positive.
fn normalise(Sum { constant, mut holes }: Sum, set: &IntSet) -> Step<(Form, IntSet)> {
    let content = holes.iter().fold(0, |content, term| term.1.unsigned_abs().gcd(&content));
    let content = i64::try_from(content).map_err(|_| Stop::Abandoned)? * holes[0].1.signum();
    for (_, factor) in &mut holes {
        *factor = factor.checked_div(content).ok_or(Stop::Abandoned)?;
    }
    Ok((holes, preimage(content, constant, set)?))
}
