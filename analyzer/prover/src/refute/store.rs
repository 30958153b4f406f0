//! The constraints of a derivation that is being built. They only prune the search: what is not
//! refuted here is still solved exactly once the derivation is complete.

use pleach_arithmetic::{Conjunction, Constraint, Formula, Linear, Mark};
use pleach_automata::{Budget, Exhausted, deep};

use super::{
    unify::Bank,
    values::{STEPS_PER_CONSTRAINT, integer},
};

/// Each step looks again at this many of the latest disjunctions.
const WATCHED: usize = 24;

/// Formulas of which one must hold, and the offset of their variables.
pub(super) type Disjunction<'a> = (&'a [Formula], u32);

#[derive(Default)]
pub(super) struct ConstraintStore {
    conjunction: Conjunction,
    /// Whether something was asserted since the last check.
    is_unchecked: bool,
}

impl ConstraintStore {
    pub(super) fn mark(&mut self) -> Mark {
        self.conjunction.mark()
    }

    pub(super) fn undo(&mut self, mark: Mark) {
        self.conjunction.undo(mark);
        self.is_unchecked = false;
    }

    /// Asserts an equation for each variable below `offset` that has been bound to another since
    /// the bank's mark. Later variables are in no constraint yet.
    pub(super) fn follow_bindings(&mut self, bank: &Bank, mark: usize, offset: u32) {
        for &variable in bank.bound_since(mark) {
            let other = bank.representative(variable);
            if variable < offset && other != variable {
                let left = Linear::variable(variable as usize);
                let right = Linear::variable(other as usize);
                self.assert(&Constraint::Zero(&left - &right));
            }
        }
    }

    /// Asserts the formula's constraints, and sets its disjunctions aside. False if one of the
    /// constraints is false by itself.
    pub(super) fn assume<'a>(
        &mut self,
        bank: &mut Bank,
        (formula, offset): (&'a Formula, u32),
        undecided: &mut Vec<Disjunction<'a>>,
    ) -> bool {
        match formula {
            Formula::Atom(constraint) => {
                bank.work += STEPS_PER_CONSTRAINT;
                let placed = constraint.substitute(&mut |variable| integer(bank, variable, offset));
                if placed.term().as_constant().is_some() {
                    return placed.normalised() == Err(true);
                }
                self.assert(&placed);
                true
            }
            Formula::And(parts) => {
                parts.iter().all(|part| deep(|| self.assume(bank, (part, offset), undecided)))
            }
            Formula::Or(parts) => {
                undecided.push((parts, offset));
                !parts.is_empty()
            }
            Formula::Not(_) => true,
        }
    }

    pub(super) fn may_hold(&mut self, budget: &mut Budget) -> Result<bool, Exhausted> {
        if std::mem::take(&mut self.is_unchecked) {
            self.conjunction.may_hold(budget)
        } else {
            Ok(true)
        }
    }

    /// Unit propagation: a disjunction with one possible part left is replaced by that part.
    /// False if one has none.
    pub(super) fn propagate(
        &mut self,
        bank: &mut Bank,
        undecided: &mut Vec<Disjunction>,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            let mut position = undecided.len().saturating_sub(WATCHED);
            while let Some(&(parts, offset)) = undecided.get(position) {
                match self.two_possible(bank, (parts, offset), budget)? {
                    [None, _] => return Ok(false),
                    [Some(only), None] => {
                        undecided.remove(position);
                        self.assume(bank, (only, offset), undecided);
                        if !self.may_hold(budget)? {
                            return Ok(false);
                        }
                        has_changed = true;
                    }
                    [Some(_), Some(_)] => position += 1,
                }
            }
        }
        Ok(true)
    }

    /// The first two parts that may hold.
    fn two_possible<'a>(
        &mut self,
        bank: &mut Bank,
        (parts, offset): Disjunction<'a>,
        budget: &mut Budget,
    ) -> Result<[Option<&'a Formula>; 2], Exhausted> {
        let mut first = None;
        for part in parts {
            bank.charge(1, budget)?;
            let mark = self.mark();
            let is_possible =
                self.assume(bank, (part, offset), &mut Vec::new()) && self.may_hold(budget)?;
            self.undo(mark);
            if is_possible && first.is_some() {
                return Ok([first, Some(part)]);
            }
            if is_possible {
                first = Some(part);
            }
        }
        Ok([first, None])
    }

    fn assert(&mut self, constraint: &Constraint) {
        self.conjunction.assert(constraint);
        self.is_unchecked = true;
    }
}
