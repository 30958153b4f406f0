//! Interval arithmetic on sets of integers.

use pleach_automata::{IntSet, Interval};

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
        let coarse = left.intervals().len() * right.intervals().len() > MOST_PAIRS;
        let hulls: [IntSet; 2];
        let (left, right) = if coarse {
            hulls = [left, right].map(|set| set.hull().into_iter().collect());
            (&hulls[0], &hulls[1])
        } else {
            (left, right)
        };
        let nonzero;
        let right = if matches!(self, Self::Divide | Self::Remainder) {
            nonzero = right.difference(&IntSet::single(0));
            &nonzero
        } else {
            right
        };
        let pairs =
            left.intervals().iter().flat_map(|&a| right.intervals().iter().map(move |&b| (a, b)));
        pairs.map(|(a, b)| self.on_intervals(extended(a), extended(b))).collect()
    }

    fn on_intervals(self, (a, b): (i128, i128), (c, d): (i128, i128)) -> Interval {
        let corners = |operation: fn(i128, i128) -> i128| {
            let results = [operation(a, c), operation(a, d), operation(b, c), operation(b, d)];
            (
                results.into_iter().fold(i128::MAX, i128::min),
                results.into_iter().fold(i128::MIN, i128::max),
            )
        };
        let (low, high) = match self {
            Self::Add => (a.saturating_add(c), b.saturating_add(d)),
            Self::Subtract => (a.saturating_sub(d), b.saturating_sub(c)),
            Self::Multiply => corners(i128::saturating_mul),
            Self::Divide => corners(floor_divide),
            Self::Remainder if c > 0 => remainder((a, b), (c, d)),
            Self::Remainder => {
                let (low, high) = remainder((-b, -a), (-d, -c));
                (-high, -low)
            }
        };
        Interval::new(low, high)
    }
}

/// Turns open ends into bounds so large that no operation brings them back into range.
fn extended(interval: Interval) -> (i128, i128) {
    let low = if interval.low == Interval::BELOW { -i128::MAX } else { interval.low };
    let high = if interval.high == Interval::ABOVE { i128::MAX } else { interval.high };
    (low, high)
}

fn floor_divide(a: i128, b: i128) -> i128 {
    if b > 0 { a.div_euclid(b) } else { (-a).div_euclid(-b) }
}

/// For a positive divisor.
fn remainder((a, b): (i128, i128), (c, d): (i128, i128)) -> (i128, i128) {
    if a >= 0 && b < c {
        (a, b)
    } else if c == d && a.div_euclid(c) == b.div_euclid(c) {
        (a.rem_euclid(c), b.rem_euclid(c))
    } else if a >= 0 {
        (0, b.min(d - 1))
    } else {
        (0, d - 1)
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
