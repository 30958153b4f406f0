//! Rational values within integer bounds on linear terms, after Dutertre and de Moura, "A fast
//! linear-arithmetic solver for DPLL(T)" (2006).
//!
//! Each variable has a column, and so has each other term (its slack). A slack has a row only
//! while that is of use: from its first bound, until a pivot meets it without bounds.

use std::{cmp::Ordering, mem};

use batsat::Lit;
use indexmap::IndexMap;
use pleach_automata::{Budget, Exhausted};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::tableau::{Column, Row, Tableau};
use crate::{
    integer::Integer,
    linear::{Linear, Variable},
};

/// Bland's rule cannot cycle but makes rows dense, so a check turns to it only after this many
/// pivots and one for each column.
const PIVOTS_BEFORE_BLAND: usize = 50;
/// Hashing a term, and making its column.
const STEPS_PER_TERM: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Lower,
    Upper,
}

impl Side {
    pub(super) const BOTH: [Self; 2] = [Self::Lower, Self::Upper];

    pub(super) fn opposite(self) -> Self {
        match self {
            Self::Lower => Self::Upper,
            Self::Upper => Self::Lower,
        }
    }

    /// How a value compares to a bound on this side that it breaks.
    fn beyond(self) -> Ordering {
        match self {
            Self::Lower => Ordering::Less,
            Self::Upper => Ordering::Greater,
        }
    }
}

/// Why a bound holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reason {
    Given,
    Literal(Lit),
    /// The case split at this depth.
    Split(usize),
}

#[derive(Clone)]
pub(super) struct Bound {
    pub(super) column: Column,
    pub(super) side: Side,
    pub(super) limit: Integer,
    pub(super) reason: Reason,
}

/// Bounds with positive factors, whose sum is absurd.
pub(super) type Conflict = Vec<(Integer, Bound)>;

#[derive(Default)]
struct Term {
    /// Sorted by column. Empty for a variable.
    definition: SmallVec<[(Column, Integer); 2]>,
    /// The positions in the trail of its tightest bounds, by side.
    bounds: [Option<usize>; 2],
    /// A slack that is in no equation.
    is_dormant: bool,
}

/// A state to go back to.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Level {
    bounds: usize,
    has_clash: bool,
}

#[derive(Default)]
pub(super) struct Simplex {
    /// By column. No key has a constant, and each starts with a positive coefficient.
    terms: IndexMap<Linear, Term, FxBuildHasher>,
    tableau: Tableau,
    /// Each bound, with the position of the one that it tightens.
    trail: Vec<(Bound, Option<usize>)>,
    /// Two bounds on one column that leave it no value. The later one is not in the trail.
    clash: Option<Conflict>,
}

impl Simplex {
    pub(super) fn column_count(&self) -> usize {
        self.terms.len()
    }

    pub(super) fn term(&self, column: Column) -> &Linear {
        self.terms.get_index(column).expect("the column exists").0
    }

    /// The columns of the variables in the term of a column.
    pub(super) fn variables(&self, column: Column) -> impl Iterator<Item = Column> {
        let definition = &self.terms[column].definition;
        let itself = definition.is_empty().then_some(column);
        definition.iter().map(|&(variable, _)| variable).chain(itself)
    }

    /// The numerator and denominator for a variable, or for a slack that has a bound.
    pub(super) fn value(&self, column: Column) -> (&Integer, &Integer) {
        self.tableau.value(column)
    }

    pub(super) fn bound(&self, column: Column, side: Side) -> Option<&Bound> {
        self.terms[column].bounds[side as usize].map(|position| &self.trail[position].0)
    }

    /// The tightest bounds.
    pub(super) fn bounds(&self) -> impl Iterator<Item = &Bound> {
        self.trail.iter().enumerate().filter_map(|(position, (bound, _))| {
            let tightest = self.terms[bound.column].bounds[bound.side as usize];
            (tightest == Some(position)).then_some(bound)
        })
    }

    pub(super) fn column_of_variable(&mut self, variable: Variable) -> Column {
        self.column(Linear::variable(variable))
    }

    fn column(&mut self, term: Linear) -> Column {
        self.tableau.work += STEPS_PER_TERM;
        if let Some(column) = self.terms.get_index_of(&term) {
            return column;
        }
        let mut state = Term::default();
        if !matches!(term.terms(), [(_, coefficient)] if coefficient.is_one()) {
            for (variable, coefficient) in term.terms() {
                state.definition.push((self.column_of_variable(*variable), coefficient.clone()));
            }
            state.definition.sort_unstable_by_key(|&(column, _)| column);
            state.is_dormant = true;
        }
        self.tableau.push_column();
        self.terms.insert_full(term, state).0
    }

    /// The bound that says `term ≥ 0`, for a term with a variable.
    pub(super) fn bound_for(&mut self, term: &Linear, reason: Reason) -> Bound {
        let variables = term.clone().with_constant(Integer::ZERO);
        if term.terms()[0].1.is_positive() {
            let column = self.column(variables);
            Bound { column, side: Side::Lower, limit: -term.constant(), reason }
        } else {
            let column = self.column(-&variables);
            Bound { column, side: Side::Upper, limit: term.constant().clone(), reason }
        }
    }

    /// The term that the bound says is not negative.
    pub(super) fn inequality(&self, bound: &Bound) -> Linear {
        let excess = self.term(bound.column).clone().with_constant(-&bound.limit);
        match bound.side {
            Side::Lower => excess,
            Side::Upper => -&excess,
        }
    }

    pub(super) fn level(&self) -> Level {
        Level { bounds: self.trail.len(), has_clash: self.clash.is_some() }
    }

    /// Takes back the later bounds. The values stay, as a start for the next check.
    pub(super) fn backtrack(&mut self, level: Level) {
        if !level.has_clash {
            self.clash = None;
        }
        while self.trail.len() > level.bounds {
            let (bound, earlier) = self.trail.pop().expect("the trail is not empty");
            self.terms[bound.column].bounds[bound.side as usize] = earlier;
        }
    }

    /// Takes back all bounds, and starts again from 0.
    pub(super) fn restart(&mut self) {
        self.backtrack(Level::default());
        self.tableau.clear_values();
    }

    /// Removes the columns from `count` on, which must have no bounds.
    pub(super) fn truncate(&mut self, count: usize) {
        while self.terms.len() > count {
            let column = self.terms.len() - 1;
            let shortest = self.tableau.rows_with(column).min_by_key(|row| row.entries.len());
            if let Some(&Row { basic, .. }) = shortest {
                let (numerator, denominator) = self.value(basic);
                let value = self.clamped(basic, numerator.div_floor(denominator));
                self.tableau.pivot(basic, column, value);
            }
            if self.tableau.row(column).is_some() {
                self.tableau.remove_row(column);
            }
            self.tableau.pop_column();
            self.terms.pop();
        }
    }

    /// Moves each column that is not basic as near to 0 as its bounds allow.
    pub(super) fn recentre(&mut self) {
        self.tableau.work += self.terms.len();
        for column in 0..self.terms.len() {
            if self.tableau.row(column).is_none() {
                self.tableau.set_value(column, self.clamped(column, Integer::ZERO));
            }
        }
    }

    fn clamped(&self, column: Column, value: Integer) -> Integer {
        for side in Side::BOTH {
            if let Some(bound) = self.bound(column, side)
                && value.cmp(&bound.limit) == side.beyond()
            {
                return bound.limit.clone();
            }
        }
        value
    }

    /// Asserts what is false whatever the variables.
    pub(super) fn assert_false(&mut self) {
        self.clash.get_or_insert_default();
    }

    pub(super) fn assert(&mut self, bound: Bound) {
        let Bound { column, side, .. } = bound;
        self.tableau.work += 1;
        let is_beyond = |other: &Bound| other.limit.cmp(&bound.limit) == side.beyond();
        if self.clash.is_some() || !self.bound(column, side).is_none_or(is_beyond) {
            return;
        }
        if let Some(opposite) = self.bound(column, side.opposite())
            && is_beyond(opposite)
        {
            self.clash = Some(vec![(Integer::ONE, opposite.clone()), (Integer::ONE, bound)]);
            return;
        }
        let term = &mut self.terms[column];
        if mem::take(&mut term.is_dormant) {
            self.tableau.add_row(column, &term.definition);
        }
        let earlier = term.bounds[side as usize].replace(self.trail.len());
        if self.compare(column, &bound.limit) == side.beyond() {
            match self.tableau.row(column) {
                Some(_) => self.tableau.enqueue(column),
                None => self.tableau.set_value(column, bound.limit.clone()),
            }
        }
        self.trail.push((bound, earlier));
    }

    fn compare(&self, column: Column, limit: &Integer) -> Ordering {
        let (numerator, denominator) = self.value(column);
        numerator.cmp(&(limit * denominator))
    }

    /// Finds rational values within all bounds, or else a conflict.
    pub(super) fn check(&mut self, budget: &mut Budget) -> Result<Option<Conflict>, Exhausted> {
        if self.clash.is_some() {
            budget.spend(1 + mem::take(&mut self.tableau.work))?;
            return Ok(self.clash.clone());
        }
        let mut pivots = 0;
        loop {
            budget.spend(1 + mem::take(&mut self.tableau.work))?;
            let Some(broken) = self.next_broken_bound() else {
                return Ok(None);
            };
            let is_bland = pivots > PIVOTS_BEFORE_BLAND + self.terms.len();
            let Some(entering) = self.entering(&broken, is_bland) else {
                self.tableau.enqueue(broken.column);
                return Ok(Some(self.explain(broken)));
            };
            self.drop_idle_rows(entering);
            self.tableau.pivot(broken.column, entering, broken.limit);
            pivots += 1;
        }
    }

    fn next_broken_bound(&mut self) -> Option<Bound> {
        loop {
            let column = self.tableau.dequeue()?;
            for side in Side::BOTH {
                if let Some(bound) = self.bound(column, side)
                    && self.compare(column, &bound.limit) == side.beyond()
                {
                    return Some(bound.clone());
                }
            }
        }
    }

    /// The bound that an entry in the row of a broken bound moves towards, to mend it.
    fn obstacle(&self, broken: &Bound, entry: &(Column, Integer)) -> Option<&Bound> {
        let (column, coefficient) = entry;
        let side = if coefficient.is_positive() { broken.side.opposite() } else { broken.side };
        self.bound(*column, side)
    }

    /// A column that has room to mend the bound. Those are best that can never break a bound of
    /// their own, then those that bring no fractions, then those that change few rows.
    fn entering(&mut self, broken: &Bound, is_bland: bool) -> Option<Column> {
        let row = self.tableau.row(broken.column).expect("only basic columns break bounds");
        let mut best = None;
        for entry @ (column, coefficient) in &row.entries {
            let obstacle = self.obstacle(broken, entry);
            if obstacle.is_some_and(|bound| bound.limit == *self.value(*column).0) {
                continue;
            }
            if is_bland {
                return Some(*column);
            }
            let rows = self.tableau.rows_with(*column).len();
            let rank = (obstacle.is_some(), coefficient.bits() > 1, rows, *column);
            if best.is_none_or(|best| rank < best) {
                best = Some(rank);
            }
        }
        self.tableau.work += row.entries.len();
        best.map(|(.., column)| column)
    }

    fn explain(&self, broken: Bound) -> Conflict {
        let row = self.tableau.row(broken.column).expect("only basic columns break bounds");
        let mut conflict = Vec::with_capacity(row.entries.len() + 1);
        for entry in &row.entries {
            let obstacle = self.obstacle(&broken, entry).expect("no entry has room");
            conflict.push((entry.1.abs(), obstacle.clone()));
        }
        conflict.push((row.denominator.clone(), broken));
        conflict
    }

    /// Spares a pivot the rows of slacks without bounds.
    fn drop_idle_rows(&mut self, entering: Column) {
        let mut idle = SmallVec::<[Column; 8]>::new();
        for row in self.tableau.rows_with(entering) {
            let term = &self.terms[row.basic];
            if term.bounds == [None, None] && !term.definition.is_empty() {
                idle.push(row.basic);
            }
        }
        for column in idle {
            self.tableau.remove_row(column);
            self.terms[column].is_dormant = true;
        }
    }
}
