//! A stack of constraints.

use pleach_automata::{Budget, Exhausted};

use super::{
    branching::{self, Solution},
    quotients::Quotients,
    simplex::{Bound, Level, Reason, Simplex},
};
use crate::{constraint::Constraint, linear::Valuation};

/// Constraints that must all hold, of which the latest are cheap to take back.
#[derive(Default)]
pub struct Conjunction {
    simplex: Simplex,
    quotients: Quotients,
}

/// A state of a [`Conjunction`].
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    level: Level,
    columns: usize,
    quotients: usize,
}

impl Conjunction {
    /// The present state.
    pub fn mark(&mut self) -> Mark {
        Mark {
            level: self.simplex.level(),
            columns: self.simplex.column_count(),
            quotients: self.quotients.len(),
        }
    }

    /// Takes back what was asserted since the mark. It can be used again, but later ones cannot.
    pub fn undo(&mut self, mark: Mark) {
        self.simplex.backtrack(mark.level);
        self.simplex.truncate(mark.columns);
        self.quotients.truncate(mark.quotients);
    }

    /// Adds a constraint.
    pub fn assert(&mut self, constraint: &Constraint) {
        let (term, is_equation) = match constraint.normalised() {
            Err(true) => return,
            Err(false) => return self.simplex.assert_false(),
            Ok(Constraint::NonNegative(term)) => (term, false),
            Ok(Constraint::Zero(term)) => (term, true),
            Ok(Constraint::Multiple(term, modulus)) => {
                let (remainder, wanted) = self.quotients.remainder(&term, &modulus);
                (remainder.with_constant(-wanted), true)
            }
        };
        let bound = self.simplex.bound_for(&term, Reason::Given);
        if is_equation {
            self.simplex.assert(Bound { side: bound.side.opposite(), ..bound.clone() });
        }
        self.simplex.assert(bound);
    }

    /// Whether there is a rational solution, once each constraint is tightened to the integers.
    pub fn may_hold(&mut self, budget: &mut Budget) -> Result<bool, Exhausted> {
        Ok(self.simplex.check(budget)?.is_none())
    }

    /// An integer solution, if there is one.
    pub fn solve(&mut self, budget: &mut Budget) -> Result<Option<Valuation>, Exhausted> {
        self.simplex.recentre();
        Ok(match branching::solve(&mut self.simplex, false, budget)? {
            Solution::Found(valuation) => Some(valuation),
            Solution::Refuted(_) => None,
        })
    }
}
