//! What a run has decided about several integers together.
//!
//! The run keeps one solution of all its decisions, as in concolic testing (Godefroid, Klarlund and
//! Sen, "DART: directed automated random testing", 2005). An answer that agrees with the solution
//! is free. Any other needs a new one, from moving a single hole or else from the exact solver.

use indexmap::{IndexMap, IndexSet};
use pleach_arithmetic::{Conjunction, Constraint, Integer, Linear, Valuation};
use pleach_automata::{Budget, Exhausted, IntSet, Interval, deep};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::World;
use crate::search::partial::{Form, Hole, HoleId, Step, Stop, preimage};

/// The solver's work grows faster than the number of bounds, so beyond this holes are settled.
const MOST_BOUNDS: usize = 40;
/// What one solution may take, in the solver's steps. A run that needs more is abandoned.
const SOLVER_STEPS: u64 = 5000;
/// The solver's numbers are of any size, so its steps are slower than a run's.
const STEPS_PER_SOLVER_STEP: usize = 4;
/// Each bound is normalised, and becomes a row of the solver's tableau.
const STEPS_PER_BOUND: usize = 60;
/// Moving a hole builds a set of integers for each bound that mentions it.
const STEPS_PER_MOVE: usize = 6;

#[derive(Default)]
pub(in crate::search) struct Relations {
    /// The values left to forms of several holes. Those of a single hole are kept in the hole.
    bounds: IndexMap<Form, IntSet, FxBuildHasher>,
    /// A value for each hole in those forms. They meet all bounds, and the holes' own sets.
    solution: FxHashMap<HoleId, i64>,
}

impl Relations {
    /// `None` if the hole is independent of all others.
    pub(in crate::search) fn value(&self, hole: HoleId) -> Option<i64> {
        self.solution.get(&hole).copied()
    }

    pub(in crate::search) fn has_room(&self) -> bool {
        self.bounds.len() < MOST_BOUNDS
    }

    fn evaluate<'f>(&self, form: impl IntoIterator<Item = &'f (HoleId, i64)>) -> Step<i64> {
        let mut total = 0_i64;
        for (hole, factor) in form {
            let product = self.solution[hole].checked_mul(*factor);
            total = product.and_then(|it| it.checked_add(total)).ok_or(Stop::Abandoned)?;
        }
        Ok(total)
    }
}

impl World<'_, '_, '_> {
    /// Makes the holes part of the solution, and gives the form's value in it.
    pub(in crate::search) fn relate(&mut self, form: &Form) -> Step<i64> {
        for &(hole, _) in form {
            if self.relations.value(hole).is_none() {
                let ints = self.ints(hole)?;
                let value = ints.nearest_zero().and_then(|value| value.try_into().ok());
                self.relations.solution.insert(hole, value.ok_or(Stop::Abandoned)?);
                self.holes[hole] = Hole::Int(ints);
            }
        }
        self.relations.evaluate(form)
    }

    /// The values that decisions about this very form have left to it.
    pub(in crate::search) fn bound(&self, form: &Form) -> Step<IntSet> {
        match form[..] {
            [(hole, _)] => self.ints(hole),
            _ => Ok(self.relations.bounds.get(form).cloned().unwrap_or_else(IntSet::all)),
        }
    }

    /// Narrows a form to a part of its bound. Changes nothing and says so if no input is left.
    pub(in crate::search) fn narrow(&mut self, form: &Form, part: IntSet) -> Step<bool> {
        let holds = part.contains(self.relate(form)?.into());
        let before = self.bound(form)?;
        self.set_bound(form, part);
        if holds || self.move_one_hole(form)? || self.solve(form)? {
            return Ok(true);
        }
        self.set_bound(form, before);
        Ok(false)
    }

    fn set_bound(&mut self, form: &Form, values: IntSet) {
        match form[..] {
            [(hole, _)] => self.holes[hole] = Hole::Int(values),
            _ => _ = self.relations.bounds.insert(form.clone(), values),
        }
    }

    /// The newest hole is tried first, since the fewest bounds mention it.
    fn move_one_hole(&mut self, form: &Form) -> Step<bool> {
        for &(hole, _) in form.iter().rev() {
            let mut allowed = self.ints(hole)?;
            let mut steps = self.relations.bounds.len();
            for (other, values) in &self.relations.bounds {
                let Some(&(_, factor)) = other.iter().find(|term| term.0 == hole) else { continue };
                let rest = self.relations.evaluate(other.iter().filter(|term| term.0 != hole))?;
                allowed = allowed.intersection(&preimage(factor, rest, values)?);
                steps += STEPS_PER_MOVE + other.len();
            }
            self.spend(steps)?;
            if let Some(Ok(value)) = allowed.nearest_zero().map(i64::try_from) {
                self.relations.solution.insert(hole, value);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Finds new values for the holes that bounds connect to the form.
    fn solve(&mut self, form: &Form) -> Step<bool> {
        let mut holes: IndexSet<HoleId, FxBuildHasher> = form.iter().map(|term| term.0).collect();
        let mut bounds = Vec::new();
        let mut variable = 0;
        while let Some(&hole) = holes.get_index(variable) {
            bounds.push((Linear::variable(variable), self.ints(hole)?));
            for (other, values) in &self.relations.bounds {
                // A bound is taken when the first of its holes is visited.
                if other.iter().filter_map(|term| holes.get_index_of(&term.0)).min()
                    == Some(variable)
                {
                    let terms = other
                        .iter()
                        .map(|&(hole, factor)| (holes.insert_full(hole).0, factor.into()));
                    bounds.push((Linear::new(terms, Integer::ZERO), values.clone()));
                }
            }
            variable += 1;
        }
        self.spend(STEPS_PER_BOUND * bounds.len())?;
        let mut conjunction = Conjunction::default();
        for (term, values) in &bounds {
            let Some(hull) = values.hull() else { return Ok(false) };
            confine(&mut conjunction, term, hull);
        }
        let mut budget = Budget::steps(SOLVER_STEPS);
        let solved = avoid_gaps(&mut conjunction, &bounds, &mut budget);
        self.spend(STEPS_PER_SOLVER_STEP * budget.spent().min(SOLVER_STEPS) as usize)?;
        let Some(valuation) = solved.map_err(|_| Stop::Abandoned)? else { return Ok(false) };
        for (variable, &hole) in holes.iter().enumerate() {
            let value = valuation.of(variable).to_i64().ok_or(Stop::Abandoned)?;
            self.relations.solution.insert(hole, value);
        }
        Ok(true)
    }
}

/// Solves within the hulls, and tries both sides of a gap only when a solution falls into it.
fn avoid_gaps(
    conjunction: &mut Conjunction,
    bounds: &[(Linear, IntSet)],
    budget: &mut Budget,
) -> Result<Option<Valuation>, Exhausted> {
    budget.spend(bounds.len())?;
    let Some(valuation) = conjunction.solve(budget)? else { return Ok(None) };
    for (term, values) in bounds {
        let value = term.value(&valuation);
        let beyond = if value.is_negative() { Interval::BELOW } else { Interval::ABOVE };
        let value = value.to_i64().map_or(beyond, i128::from);
        let is_gap = |pair: &&[Interval]| pair[0].high < value && value < pair[1].low;
        let Some(pair) = values.intervals().windows(2).find(is_gap) else { continue };
        let above = Interval::new(pair[1].low, Interval::ABOVE);
        let below = Interval::new(Interval::BELOW, pair[0].high);
        for side in [above, below] {
            let mark = conjunction.mark();
            confine(conjunction, term, side);
            if let Some(valuation) = deep(|| avoid_gaps(conjunction, bounds, budget))? {
                return Ok(Some(valuation));
            }
            conjunction.undo(mark);
        }
        return Ok(None);
    }
    Ok(Some(valuation))
}

fn confine(conjunction: &mut Conjunction, term: &Linear, Interval { low, high }: Interval) {
    // An end lies at most one past the 64-bit range.
    let exact = |end: i128| {
        let near = end.clamp(i64::MIN.into(), i64::MAX.into());
        &Linear::from(near as i64) + &Linear::from((end - near) as i64)
    };
    if low != Interval::BELOW {
        conjunction.assert(&Constraint::NonNegative(term - &exact(low)));
    }
    if high != Interval::ABOVE {
        conjunction.assert(&Constraint::NonNegative(&exact(high) - term));
    }
}
