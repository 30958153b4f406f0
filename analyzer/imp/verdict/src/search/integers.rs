//! Arithmetic on integers that are still holes.
//!
//! Sums and multiples of holes stay symbolic, and a test on a single hole is solved exactly, which
//! is how one bad integer is found among thousands. Anything else first settles a hole on a value.

use pleach_automata::{IntSet, Interval};
use pleach_lang::ir::{Arithmetic, Comparison};

use super::{
    decisions::Topic,
    partial::{Hole, HoleId, Partial, Step, Stop, Sum},
    world::World,
};

/// A longer sum has its oldest holes settled.
const MOST_HOLES: usize = 4;

/// Intervals are merged in one pass, so several count as a step.
const INTERVALS_PER_STEP: usize = 4;
/// An operand is copied into a sum, and then added to another.
const STEPS_PER_OPERAND: usize = 2;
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
                let a = self.reduce(a, 0)?.constant;
                let b = self.reduce(b, 0)?.constant;
                return self.arithmetic(operator, Partial::Int(a), Partial::Int(b));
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
        let Sum { constant, holes } = self.reduce(difference, 1)?;
        let Some(&(hole, factor)) = holes.first() else { return Ok(set.contains(constant.into())) };
        let mut solutions = Vec::new();
        for &interval in set.intervals() {
            solutions.push(solve(factor.into(), constant.into(), interval)?);
        }
        let solutions = IntSet::from_iter(solutions);
        let own = self.ints(hole)?;
        self.spend(own.intervals().len() / INTERVALS_PER_STEP)?;
        let inside = own.intersection(&solutions);
        let outside = own.difference(&solutions);
        let default = own.nearest_zero().is_some_and(|smallest| inside.contains(smallest));
        let is_inside = outside.is_empty() || !inside.is_empty() && self.decide(default);
        self.holes[hole] = Hole::Int(if is_inside { inside } else { outside });
        Ok(is_inside)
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

    /// Tries the member nearest zero first, and then bisects by distance from zero.
    fn settle(&mut self, hole: HoleId) -> Step<i64> {
        let mut ints = self.ints(hole)?;
        let around = |low: i128, high: i128| IntSet::from_iter([Interval::new(low, high)]);
        if let Some(picked) = self.decisions.pick(&ints) {
            ints = around(picked, picked);
        }
        let mut is_first = true;
        loop {
            self.spend(STEPS_PER_BISECTION)?;
            let (nearest, hull) = ints.nearest_zero().zip(ints.hull()).ok_or(Stop::Abandoned)?;
            let value = i64::try_from(nearest).map_err(|_| Stop::Abandoned)?;
            if hull.low == hull.high {
                self.holes[hole] = Hole::Filled(Partial::Int(value));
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

    fn ints(&self, hole: HoleId) -> Step<IntSet> {
        match self.holes[hole] {
            Hole::Int(ref ints) => Ok(ints.clone()),
            Hole::Open(set) => Ok(self.runner.store[set].ints.clone()),
            Hole::Filled(Partial::Int(value)) => Ok(IntSet::single(value)),
            Hole::Filled(_) => Err(Stop::Abandoned),
        }
    }
}

/// The `x` for which `factor · x + constant` lies in the interval; empty if `low > high`.
fn solve(factor: i128, constant: i128, Interval { low, high }: Interval) -> Step<Interval> {
    let low = (low != Interval::BELOW).then_some(low - constant);
    let high = (high != Interval::ABOVE).then_some(high - constant);
    let (low, high) =
        if factor > 0 { (low, high) } else { (high.map(|bound| -bound), low.map(|bound| -bound)) };
    // A bound past 64 bits would fall inside the one point that stands for all such integers.
    let exact = |bound: i128| i64::try_from(bound).map(i128::from).map_err(|_| Stop::Abandoned);
    Ok(Interval {
        low: low.map_or(Ok(Interval::BELOW), |low| exact(-(-low).div_euclid(factor.abs())))?,
        high: high.map_or(Ok(Interval::ABOVE), |high| exact(high.div_euclid(factor.abs())))?,
    })
}
