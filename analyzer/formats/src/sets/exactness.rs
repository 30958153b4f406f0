//! Whether interval arithmetic gives just the real results. Under `~` and in a goal it has to:
//! there, a set that holds too much would give a wrong answer.

use pleach_automata::{IntSet, Interval};
use pleach_solver::Operator;

/// The operands are compared part by part, up to this many pairs of parts.
const MOST_PAIRS: usize = 100_000;

pub(super) fn is_exact(operator: Operator, left: &IntSet, right: &IntSet) -> bool {
    let (Some(lefts), Some(rights)) = (parts(operator, left), parts(operator, right)) else {
        return false;
    };
    if lefts.len() * rights.len() > MOST_PAIRS {
        return false;
    }
    let mut results = Vec::new();
    for left in &lefts {
        for right in &rights {
            results.extend_from_slice(operator.apply(left, right).intervals());
        }
    }
    IntSet::from_iter(results) == operator.apply(left, right)
}

/// Parts of the set on which the operator is exact, unless there are too many.
fn parts(operator: Operator, set: &IntSet) -> Option<Vec<IntSet>> {
    let mut parts = Vec::new();
    for &interval in set.intervals() {
        if matches!(operator, Operator::Add | Operator::Subtract) {
            parts.push(IntSet::from_iter([interval]));
            continue;
        }
        let is_bounded = interval.low != Interval::BELOW && interval.high != Interval::ABOVE;
        for value in interval.low..=interval.high {
            if !is_bounded || parts.len() == MOST_PAIRS {
                return None;
            }
            parts.push(IntSet::from_iter([Interval::new(value, value)]));
        }
    }
    Some(parts)
}
