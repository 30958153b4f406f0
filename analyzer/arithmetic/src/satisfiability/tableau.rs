//! Sparse linear equations, each solved for one basic column, with values that satisfy them.
//!
//! A column that is not basic always has an integer value. So a row needs one denominator, for its
//! coefficients and its value alike, and there is no type of fractions.

use std::{cmp::Reverse, collections::BinaryHeap, mem};

use smallvec::SmallVec;

use crate::integer::Integer;

pub(super) type Column = usize;
type RowId = u32;

/// `denominator · basic = Σ coefficient · column`
#[derive(Default)]
pub(super) struct Row {
    pub(super) basic: Column,
    /// Positive.
    pub(super) denominator: Integer,
    /// Sorted by column. None is basic, and no coefficient is 0.
    pub(super) entries: Vec<(Column, Integer)>,
}

impl Row {
    fn position(&self, column: Column) -> usize {
        self.entries.partition_point(|&(other, _)| other < column)
    }
}

#[derive(Default)]
struct ColumnState {
    /// The value, times the denominator of its row if it is basic.
    numerator: Integer,
    row: Option<RowId>,
    /// The rows in which it has an entry.
    occurrences: SmallVec<[RowId; 4]>,
    is_queued: bool,
}

#[derive(Default)]
pub(super) struct Tableau {
    columns: Vec<ColumnState>,
    rows: Vec<Row>,
    unused_rows: Vec<RowId>,
    /// Basic columns that may be out of their bounds.
    queue: BinaryHeap<Reverse<Column>>,
    spare_entries: Vec<(Column, Integer)>,
    /// Steps that have not been taken from a budget yet.
    pub(super) work: usize,
}

/// The steps that arithmetic on a number takes once it no longer fits in a word, for each word.
const STEPS_PER_LARGE_WORD: usize = 8;

/// The steps that one operation on numbers of this size takes.
pub(super) fn weight(number: &Integer) -> usize {
    if number.to_i64().is_some() {
        return 1;
    }
    let words = (number.bits() / u64::from(u64::BITS)) as usize + 1;
    STEPS_PER_LARGE_WORD * words + words * words
}

impl Tableau {
    pub(super) fn push_column(&mut self) {
        self.columns.push(ColumnState::default());
    }

    /// The last column must not occur in any row.
    pub(super) fn pop_column(&mut self) {
        let state = self.columns.pop();
        debug_assert!(state.is_some_and(|it| it.row.is_none() && it.occurrences.is_empty()));
    }

    /// The row of a basic column.
    pub(super) fn row(&self, column: Column) -> Option<&Row> {
        self.columns[column].row.map(|id| &self.rows[id as usize])
    }

    /// The rows in which the column has an entry.
    pub(super) fn rows_with(&self, column: Column) -> impl ExactSizeIterator<Item = &Row> {
        self.columns[column].occurrences.iter().map(|&id| &self.rows[id as usize])
    }

    /// The numerator and the positive denominator, which may have a common divisor.
    pub(super) fn value(&self, column: Column) -> (&Integer, &Integer) {
        let denominator = self.row(column).map_or(&Integer::ONE, |row| &row.denominator);
        (&self.columns[column].numerator, denominator)
    }

    pub(super) fn enqueue(&mut self, column: Column) {
        if !mem::replace(&mut self.columns[column].is_queued, true) {
            self.queue.push(Reverse(column));
        }
    }

    /// The least basic column that was enqueued, or whose value has changed.
    pub(super) fn dequeue(&mut self) -> Option<Column> {
        loop {
            let Reverse(column) = self.queue.pop()?;
            self.work += 1;
            if let Some(state) = self.columns.get_mut(column) {
                state.is_queued = false;
                if state.row.is_some() {
                    return Some(column);
                }
            }
        }
    }

    /// Changes the value of a column that is not basic.
    pub(super) fn set_value(&mut self, column: Column, value: Integer) {
        let change = &value - &self.columns[column].numerator;
        if change.is_zero() {
            return;
        }
        self.columns[column].numerator = value;
        for index in 0..self.columns[column].occurrences.len() {
            let row = &self.rows[self.columns[column].occurrences[index] as usize];
            let basic = row.basic;
            let shift = &row.entries[row.position(column)].1 * &change;
            self.columns[basic].numerator += &shift;
            self.work += weight(&shift);
            self.enqueue(basic);
        }
    }

    /// Makes 0 the value of every column.
    pub(super) fn clear_values(&mut self) {
        for state in &mut self.columns {
            state.numerator = Integer::ZERO;
        }
    }

    /// Adds the equation `basic = sum`, for a column that is in no equation yet.
    pub(super) fn add_row(&mut self, basic: Column, sum: &[(Column, Integer)]) {
        let id = self.unused_rows.pop().unwrap_or_else(|| {
            self.rows.push(Row::default());
            (self.rows.len() - 1) as RowId
        });
        let row = &mut self.rows[id as usize];
        row.basic = basic;
        row.denominator = Integer::ONE;
        row.entries.clear();
        row.entries.extend_from_slice(sum);
        let mut numerator = Integer::ZERO;
        for (column, coefficient) in sum {
            let state = &mut self.columns[*column];
            if state.row.is_none() {
                state.occurrences.push(id);
                numerator += &(coefficient * &state.numerator);
            }
        }
        self.columns[basic].row = Some(id);
        self.columns[basic].numerator = numerator;
        self.work += sum.len();
        for &(column, _) in sum {
            if let Some(source) = self.columns[column].row {
                self.substitute(id, source, &Integer::ZERO);
            }
        }
    }

    /// Forgets the equation of a basic column.
    pub(super) fn remove_row(&mut self, basic: Column) {
        let id = self.columns[basic].row.take().expect("the column is basic");
        let entries = &self.rows[id as usize].entries;
        for &(column, _) in entries {
            self.columns[column].forget(id);
        }
        self.work += entries.len();
        self.unused_rows.push(id);
    }

    /// Solves the row of `leaving` for `entering`, and gives `leaving` the value.
    pub(super) fn pivot(&mut self, leaving: Column, entering: Column, value: Integer) {
        let id = self.columns[leaving].row.take().expect("the column is basic");
        let row = &mut self.rows[id as usize];
        let (_, coefficient) = row.entries.remove(row.position(entering));
        row.entries.insert(row.position(leaving), (leaving, -&row.denominator));
        if coefficient.is_positive() {
            for (_, entry) in &mut row.entries {
                *entry = -&*entry;
            }
        }
        row.basic = entering;
        row.denominator = coefficient.abs();
        self.columns[leaving].numerator = value;
        self.columns[leaving].occurrences.push(id);
        let mut numerator = Integer::ZERO;
        for (column, entry) in &row.entries {
            numerator += &(entry * &self.columns[*column].numerator);
        }
        self.work += row.entries.len() * weight(&row.denominator);

        let state = &mut self.columns[entering];
        state.row = Some(id);
        let old_value = mem::replace(&mut state.numerator, numerator);
        for other in mem::take(&mut state.occurrences) {
            if other != id {
                self.substitute(other, id, &old_value);
            }
        }
        self.enqueue(entering);
    }

    /// Replaces the basic column of `source` in `target`, whose value counted it as `old_value`.
    fn substitute(&mut self, target: RowId, source: RowId, old_value: &Integer) {
        let [row, source] = self
            .rows
            .get_disjoint_mut([target as usize, source as usize])
            .expect("a basic column has no entry in its own row");
        let (_, coefficient) = row.entries.remove(row.position(source.basic));
        let rest = &self.columns[row.basic].numerator - &(&coefficient * old_value);
        let mut scale = Integer::ONE;
        let mut factor = coefficient;
        if !source.denominator.is_one() {
            let common = factor.gcd(&source.denominator);
            scale = source.denominator.div_floor(&common);
            factor = factor.div_floor(&common);
            row.denominator = &row.denominator * &scale;
            for (_, entry) in &mut row.entries {
                *entry = &*entry * &scale;
            }
        }
        let mut numerator = &(&scale * &rest) + &(&factor * &self.columns[source.basic].numerator);

        mem::swap(&mut row.entries, &mut self.spare_entries);
        let mut own = self.spare_entries.drain(..).peekable();
        for (column, entry) in &source.entries {
            while let Some(earlier) = own.next_if(|(other, _)| other < column) {
                row.entries.push(earlier);
            }
            let mut sum = &factor * entry;
            match own.next_if(|(other, _)| other == column) {
                Some((_, present)) => sum += &present,
                None => self.columns[*column].occurrences.push(target),
            }
            if sum.is_zero() {
                self.columns[*column].forget(target);
            } else {
                row.entries.push((*column, sum));
            }
        }
        row.entries.extend(own);
        let size = weight(&row.denominator).max(weight(&factor));
        self.work += (row.entries.len() + source.entries.len()).div_ceil(2) * size + 2;

        let mut common = row.denominator.clone();
        for (_, entry) in &row.entries {
            if common.is_one() {
                break;
            }
            common = common.gcd(entry);
            self.work += size;
        }
        if !common.is_one() {
            for (_, entry) in &mut row.entries {
                *entry = entry.div_floor(&common);
            }
            row.denominator = row.denominator.div_floor(&common);
            numerator = numerator.div_floor(&common);
        }
        let basic = row.basic;
        self.columns[basic].numerator = numerator;
        self.enqueue(basic);
    }
}

impl ColumnState {
    fn forget(&mut self, row: RowId) {
        let position = self.occurrences.iter().position(|&other| other == row);
        self.occurrences.swap_remove(position.expect("each entry is listed with its column"));
    }
}
