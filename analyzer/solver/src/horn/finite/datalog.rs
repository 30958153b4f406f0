//! The least model of flat clauses over given tables for the constructors.
//!
//! This is semi-naive evaluation (Bancilhon, "Naive evaluation of recursively defined relations",
//! 1986). There are no indexes, as the tables are small and each proposal has new ones. A clause
//! takes `size ^ variables` steps at worst.

use std::ops::Range;

use indexmap::{IndexMap, IndexSet, map::Entry};
use pleach_automata::{Budget, Exhausted, deep};
use rustc_hash::FxBuildHasher;

use super::flat::{FlatClause, Literal, Row, Tuple};

/// The value of a variable that has none yet. No algebra has so many elements.
const UNBOUND: u8 = u8::MAX;
/// Each proposal is refuted in up to this many ways at once.
const MOST_GOALS: usize = 8;
/// All tables together may have this many rows, which take some hundreds of megabytes.
const MOST_ROWS: usize = 3_000_000;
/// Most rows fail to match after a byte or two, so scanning this many costs a step.
const ROWS_PER_STEP: usize = 4;
/// A conclusion is built, hashed and stored with its instance.
const STEPS_PER_CONCLUSION: usize = 8;

/// A clause, by its position, with a value for each of its variables.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Instance {
    pub(super) clause: usize,
    pub(super) values: Tuple,
}

pub(super) struct Database {
    size: u8,
    /// Each row with the instance that first derived it.
    tables: Vec<IndexMap<Tuple, Option<Instance>, FxBuildHasher>>,
    derived_rows: usize,
    goals: Vec<Instance>,
}

impl Database {
    pub(super) fn new(tables: usize, size: u8) -> Self {
        Self { size, tables: vec![IndexMap::default(); tables], derived_rows: 0, goals: Vec::new() }
    }

    /// Adds a row that needs no derivation.
    pub(super) fn assume(&mut self, row: Row) {
        self.tables[row.table].insert(row.tuple, None);
    }

    pub(super) fn tuples(&self, table: usize) -> impl Iterator<Item = &Tuple> {
        self.tables[table].keys()
    }

    /// The instances in some shortest derivations of goals; none if the least model has no goal.
    pub(super) fn refutations(
        &mut self,
        clauses: &[FlatClause],
        budget: &mut Budget,
    ) -> Result<IndexSet<Instance>, Exhausted> {
        self.saturate(clauses, budget)?;
        let mut instances: IndexSet<Instance> = self.goals.iter().cloned().collect();
        let mut next = 0;
        while let Some(instance) = instances.get_index(next).cloned() {
            for premise in clauses[instance.clause].premises(&instance.values) {
                if let Some(derivation) = &self.tables[premise.table][&premise.tuple] {
                    instances.insert(derivation.clone());
                }
            }
            next += 1;
        }
        Ok(instances)
    }

    /// Applies the clauses in rounds, until one derives a goal or nothing new.
    fn saturate(&mut self, clauses: &[FlatClause], budget: &mut Budget) -> Result<(), Exhausted> {
        let mut settled = self.lengths();
        for (number, clause) in clauses.iter().enumerate() {
            self.apply(number, clause, &mut scans(clause, &settled), budget)?;
        }
        while self.goals.is_empty() {
            let known = self.lengths();
            if known == settled {
                break;
            }
            // After the first round, each instance has to use a row from the round before.
            for (number, clause) in clauses.iter().enumerate() {
                for (position, literal) in clause.body.iter().enumerate() {
                    let fresh = settled[literal.table]..known[literal.table];
                    if fresh.is_empty() {
                        continue;
                    }
                    let mut scans = scans(clause, &known);
                    scans[position].rows = fresh;
                    self.apply(number, clause, &mut scans, budget)?;
                }
            }
            settled = known;
        }
        Ok(())
    }

    fn lengths(&self) -> Vec<usize> {
        self.tables.iter().map(IndexMap::len).collect()
    }

    fn apply(
        &mut self,
        number: usize,
        clause: &FlatClause,
        scans: &mut [Scan<'_>],
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let values = Tuple::from_elem(UNBOUND, clause.variables);
        Join { database: self, number, clause, values, budget }.extend(scans)
    }
}

/// A literal of a body, and the rows of its table that it is to be matched with.
#[derive(Clone)]
struct Scan<'a> {
    literal: &'a Literal,
    rows: Range<usize>,
}

/// Each literal of the body, with the rows of its table up to the given length.
fn scans<'a>(clause: &'a FlatClause, lengths: &[usize]) -> Vec<Scan<'a>> {
    clause.body.iter().map(|literal| Scan { literal, rows: 0..lengths[literal.table] }).collect()
}

/// A nested-loop join of one body.
struct Join<'a> {
    database: &'a mut Database,
    number: usize,
    clause: &'a FlatClause,
    values: Tuple,
    budget: &'a mut Budget,
}

impl Join<'_> {
    /// Matches the literals in every way, starting with the one that should match the fewest rows.
    fn extend(&mut self, scans: &mut [Scan<'_>]) -> Result<(), Exhausted> {
        self.budget.spend(1 + scans.len())?;
        let cheapest = (0..scans.len()).min_by(|&a, &b| {
            self.expected_matches(&scans[a]).total_cmp(&self.expected_matches(&scans[b]))
        });
        let Some(cheapest) = cheapest else { return self.conclude() };
        if self.database.goals.len() >= MOST_GOALS {
            return Ok(());
        }
        scans.swap(0, cheapest);
        let Scan { literal, rows } = scans[0].clone();
        let before = self.values.clone();
        self.budget.spend(rows.len() / ROWS_PER_STEP)?;
        for row in rows {
            if self.bind(literal, row) {
                deep(|| self.extend(&mut scans[1..]))?;
            }
            for &variable in &literal.variables {
                self.values[variable] = before[variable];
            }
        }
        Ok(())
    }

    /// Each bound column should let one row in `size` through.
    fn expected_matches(&self, scan: &Scan<'_>) -> f32 {
        let variables = scan.literal.variables.iter();
        let bound = variables.filter(|&&variable| self.values[variable] != UNBOUND).count();
        scan.rows.len() as f32 / f32::from(self.database.size).powi(bound as i32)
    }

    /// Gives the literal's variables the values of a row, unless they have others.
    fn bind(&mut self, literal: &Literal, row: usize) -> bool {
        let table = &self.database.tables[literal.table];
        let (tuple, _) = table.get_index(row).expect("rows are only added");
        for (&variable, &value) in literal.variables.iter().zip(tuple) {
            let known = &mut self.values[variable];
            if *known != UNBOUND && *known != value {
                return false;
            }
            *known = value;
        }
        true
    }

    /// Variables that only the head has take every value.
    fn conclude(&mut self) -> Result<(), Exhausted> {
        let Some(head) = &self.clause.head else {
            let instance = Instance { clause: self.number, values: self.values.clone() };
            self.database.goals.push(instance);
            return Ok(());
        };
        let free = head.variables.iter().find(|&&variable| self.values[variable] == UNBOUND);
        if let Some(&free) = free {
            for value in 0..self.database.size {
                self.values[free] = value;
                deep(|| self.conclude())?;
            }
            self.values[free] = UNBOUND;
            return Ok(());
        }
        let row = head.ground(&self.values);
        if let Entry::Vacant(entry) = self.database.tables[row.table].entry(row.tuple) {
            entry.insert(Some(Instance { clause: self.number, values: self.values.clone() }));
            self.database.derived_rows += 1;
            if self.database.derived_rows > MOST_ROWS {
                return Err(Exhausted::Memory);
            }
        }
        self.budget.spend(STEPS_PER_CONCLUSION)
    }
}
