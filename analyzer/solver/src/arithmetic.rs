//! Interval arithmetic on sets of integers (Moore, "Interval analysis", 1966).

use std::borrow::Cow;

use pleach_automata::{IntSet, Interval};
use smallvec::SmallVec;

/// An operation on integers. Division and remainder round towards minus infinity, and have no
/// result for a zero divisor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `/`
    Divide,
    /// `%`
    Remainder,
}

/// With more pairs of intervals than this, the gaps in the operands are forgotten.
const MOST_PAIRS: usize = 64;

impl Operator {
    /// A superset of all results on members of the two sets.
    pub fn apply(self, left: &IntSet, right: &IntSet) -> IntSet {
        let mut left = Cow::Borrowed(left);
        let mut right = Cow::Borrowed(right);
        if left.intervals().len() * right.intervals().len() > MOST_PAIRS {
            left = Cow::Owned(left.hull().into_iter().collect());
            right = Cow::Owned(right.hull().into_iter().collect());
        }
        if matches!(self, Self::Divide | Self::Remainder) {
            right = Cow::Owned(right.difference(&IntSet::single(0)));
        }
        let mut results = SmallVec::<[Interval; 4]>::new();
        for &a in left.intervals() {
            for &b in right.intervals() {
                let Bounds { low, high } = self.on_bounds(Bounds::of(a), Bounds::of(b));
                results.push(Interval::new(low, high));
            }
        }
        results.into_iter().collect()
    }

    /// A divisor lies on one side of zero.
    fn on_bounds(self, left: Bounds, right: Bounds) -> Bounds {
        match self {
            // [a, b] + [c, d] = [a + c, b + d]
            Self::Add => Bounds {
                low: left.low.saturating_add(right.low),
                high: left.high.saturating_add(right.high),
            },
            // [a, b] - [c, d] = [a - d, b - c]
            Self::Subtract => Bounds {
                low: left.low.saturating_sub(right.high),
                high: left.high.saturating_sub(right.low),
            },
            Self::Multiply => corners(left, right, i128::saturating_mul),
            Self::Divide => corners(left, right, floor_divide),
            Self::Remainder if right.low > 0 => remainder(left, right),
            // x % y = -(-x % -y)
            Self::Remainder => remainder(left.negated(), right.negated()).negated(),
        }
    }
}

/// An interval whose open ends are so large that no operation brings them back into range.
#[derive(Clone, Copy)]
struct Bounds {
    low: i128,
    high: i128,
}

impl Bounds {
    fn of(interval: Interval) -> Self {
        let low = if interval.low == Interval::BELOW { -i128::MAX } else { interval.low };
        let high = if interval.high == Interval::ABOVE { i128::MAX } else { interval.high };
        Self { low, high }
    }

    fn negated(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }
}

/// An operation that is monotone in each operand has its extremes where both are at a bound.
fn corners(left: Bounds, right: Bounds, operation: fn(i128, i128) -> i128) -> Bounds {
    let mut bounds = Bounds { low: i128::MAX, high: i128::MIN };
    for a in [left.low, left.high] {
        for b in [right.low, right.high] {
            let result = operation(a, b);
            bounds.low = bounds.low.min(result);
            bounds.high = bounds.high.max(result);
        }
    }
    bounds
}

fn floor_divide(a: i128, b: i128) -> i128 {
    if b > 0 { a.div_euclid(b) } else { (-a).div_euclid(-b) }
}

/// For a positive divisor.
fn remainder(dividend: Bounds, divisor: Bounds) -> Bounds {
    let Bounds { low, high } = dividend;
    let least = divisor.low;
    if low >= 0 && high < least {
        dividend
    } else if least == divisor.high && low.div_euclid(least) == high.div_euclid(least) {
        // The quotient is the same throughout, so the remainder does not wrap round.
        Bounds { low: low.rem_euclid(least), high: high.rem_euclid(least) }
    } else if low >= 0 {
        Bounds { low: 0, high: high.min(divisor.high - 1) }
    } else {
        Bounds { low: 0, high: divisor.high - 1 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_concrete_result_is_covered() {
        let ends =
            [None, Some(i64::MIN), Some(-7), Some(-1), Some(0), Some(2), Some(3), Some(i64::MAX)];
        let sets: Vec<_> =
            ends.iter().flat_map(|&low| ends.map(|high| IntSet::range(low, high))).collect();
        let huge = 1_i128 << 63;
        let values = [-huge - 5, -huge, -8, -7, -2, -1, 0, 1, 2, 3, 9, huge - 1, huge + 5];
        let members = |set: &IntSet| {
            values.into_iter().filter(|&value| set.contains(value)).collect::<Vec<_>>()
        };
        for (left, right) in
            sets.iter().flat_map(|left| sets.iter().map(move |right| (left, right)))
        {
            for (a, b) in members(left)
                .into_iter()
                .flat_map(|a| members(right).into_iter().map(move |b| (a, b)))
            {
                let mut results = vec![
                    (Operator::Add, a + b),
                    (Operator::Subtract, a - b),
                    (Operator::Multiply, a * b),
                ];
                if b != 0 {
                    let quotient = floor_divide(a, b);
                    results.extend([
                        (Operator::Divide, quotient),
                        (Operator::Remainder, a - quotient * b),
                    ]);
                }
                for (operator, result) in results {
                    assert!(operator.apply(left, right).contains(result), "{a} {operator:?} {b}");
                }
            }
        }
    }

    #[test]
    fn single_operands_give_a_single_result() {
        let result = |operator: Operator, a, b| {
            operator.apply(&IntSet::single(a), &IntSet::single(b)).as_single()
        };
        assert_eq!(result(Operator::Divide, -7, 2), Some(-4));
        assert_eq!(result(Operator::Remainder, -7, 2), Some(1));
        assert_eq!(result(Operator::Remainder, 7, -2), Some(-1));
        assert!(Operator::Divide.apply(&IntSet::all(), &IntSet::single(0)).is_empty());
    }
}
