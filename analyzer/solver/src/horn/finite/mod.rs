//! Looks for a finite algebra over which the clauses derive no goal.
//!
//! A SAT solver proposes a table for each constructor. Over those tables the clauses are Datalog.
//! If a goal is derived, the clause instances that derived it are given to the SAT solver, and it
//! proposes again. So only the instances that matter are ever built, not all `size ^ variables`.
//!
//! Domains of growing size and flat clauses are as in MACE-style model finding (Claessen and
//! Sörensson, "New techniques that improve MACE-style finite model finding", 2003). Reading the
//! algebra as a tree automaton follows Kostyukov, Mordvinov and Fedyukovich ("Beyond the elementary
//! representations of program invariants over algebraic data types", 2021). Each size takes
//! exponential time at worst.

mod datalog;
mod flat;

use std::cell::RefCell;

use batsat::{BasicSolver, Lit, SolverInterface, lbool};
use pleach_automata::{Budget, Exhausted, Pattern, Rule, State, StateId, Store, Symbol};
use rustc_hash::FxHashMap;

use self::{
    datalog::{Database, Instance},
    flat::{FlatClause, Row, Table, Tables, Tuple},
};
use super::{HornClause, Model, task::spare_constant};

/// The SAT problem may have this many variables for the entries of tables.
const MOST_ENTRIES: usize = 200_000;
/// And this many in all, which with their clauses take some hundreds of megabytes.
const MOST_LITERALS: usize = 2_000_000;
/// Each entry excludes each other result, so the clauses grow with the square of the size.
const MOST_ELEMENTS: u8 = 64;
/// The SAT solver tells its work only when it returns. Until then, each time that it asks whether
/// to stop stands for this many propagations.
const STEPS_PER_STOP_CHECK: usize = 20;

pub(super) struct FiniteSearch {
    /// The constructors come first, each with its result as a last column.
    tables: Tables,
    constructors: usize,
    clauses: Vec<FlatClause>,
    /// The number of elements that is being tried.
    size: u8,
    sat: BasicSolver,
    /// The literal that says that a table has a row.
    literals: FxHashMap<Row, Lit>,
    /// Every possible row of the constructors' tables.
    entries: Vec<(Row, Lit)>,
}

impl FiniteSearch {
    /// `None` if the clauses mention sets, which a finite algebra would have to respect.
    pub(super) fn new(store: &mut Store, clauses: &[HornClause]) -> Option<Self> {
        let mut tables = Tables::default();
        for term in clauses.iter().flat_map(HornClause::terms) {
            match term {
                Pattern::Variable(_) => {}
                Pattern::Apply(symbol, args) => {
                    tables.insert(Table::Constructor(*symbol), args.len() + 1);
                }
                Pattern::Member(_) => return None,
            }
        }
        // Without a constant there would be no ground terms.
        if tables.values().all(|&columns| columns > 1) {
            tables.insert(Table::Constructor(spare_constant(store)), 1);
        }
        let constructors = tables.len();
        let clauses = clauses.iter().map(|clause| FlatClause::new(clause, &mut tables)).collect();
        let mut search = Self {
            tables,
            constructors,
            clauses,
            size: 0,
            sat: BasicSolver::default(),
            literals: FxHashMap::default(),
            entries: Vec::new(),
        };
        if search.grow() { Some(search) } else { None }
    }

    /// Can be called again with a new budget. `None` means that the tables have become too large.
    pub(super) fn run(
        &mut self,
        store: &mut Store,
        budget: &mut Budget,
    ) -> Result<Option<Model>, Exhausted> {
        loop {
            let Some(mut database) = self.propose(budget)? else {
                if self.grow() {
                    continue;
                }
                return Ok(None);
            };
            let instances = database.refutations(&self.clauses, budget)?;
            if instances.is_empty() {
                return Ok(Some(self.model(store, &database)));
            }
            for instance in &instances {
                self.learn(instance);
            }
        }
    }

    /// Tables for the constructors that satisfy the instances so far, if this size has any.
    fn propose(&mut self, budget: &mut Budget) -> Result<Option<Database>, Exhausted> {
        budget.spend(self.literals.len())?;
        if self.literals.len() > MOST_LITERALS {
            return Err(Exhausted::Memory);
        }
        let allowance = RefCell::new(budget.clone());
        let must_stop = move || allowance.borrow_mut().spend(STEPS_PER_STOP_CHECK).is_err();
        self.sat.cb_mut().set_stop(must_stop);
        let before = self.sat.num_propagations();
        let answer = self.sat.solve_limited(&[]);
        budget.spend((self.sat.num_propagations() - before) as usize)?;
        if answer == lbool::UNDEF {
            // The copy of the budget has run out, so this one must too.
            return Err(budget.spend(usize::MAX).err().unwrap_or(Exhausted::Time));
        }
        if answer == lbool::FALSE {
            return Ok(None);
        }
        let mut database = Database::new(self.tables.len(), self.size);
        for (row, literal) in &self.entries {
            if self.sat.value_lit(*literal) == lbool::TRUE {
                database.assume(row.clone());
            }
        }
        Ok(Some(database))
    }

    /// Gives the SAT solver `head ∨ ¬body1 ∨ … ∨ ¬bodyn`.
    fn learn(&mut self, instance: &Instance) {
        let clause = &self.clauses[instance.clause];
        let conclusion = clause.conclusion(&instance.values);
        let premises: Vec<Row> = clause.premises(&instance.values).collect();
        let mut literals = Vec::new();
        if let Some(row) = conclusion {
            literals.push(self.literal(row));
        }
        for row in premises {
            literals.push(!self.literal(row));
        }
        self.sat.add_clause_reuse(&mut literals);
    }

    /// Starts afresh with one more element, unless that would be too large.
    fn grow(&mut self) -> bool {
        if self.size == MOST_ELEMENTS {
            return false;
        }
        let size = self.size + 1;
        let mut entries: usize = 0;
        for &columns in self.tables.values().take(self.constructors) {
            entries = entries.saturating_add(tuple_count(size, columns));
        }
        if entries > MOST_ENTRIES {
            return false;
        }
        self.size = size;
        self.sat = BasicSolver::default();
        self.literals = FxHashMap::default();
        self.entries = Vec::new();
        let mut constants = 0;
        for table in 0..self.constructors {
            let arity = self.tables[table] - 1;
            // The elements can be numbered in the order in which the constants first take them.
            let results = if arity == 0 {
                constants = size.min(constants + 1);
                constants
            } else {
                size
            };
            for number in 0..tuple_count(size, arity) {
                self.require_one_result(table, &nth_tuple(size, arity, number), results);
            }
        }
        true
    }

    /// A constructor maps the arguments to exactly one of the first `results` elements.
    fn require_one_result(&mut self, table: usize, args: &Tuple, results: u8) {
        let mut literals = Vec::new();
        for result in 0..results {
            let mut row = Row { table, tuple: args.clone() };
            row.tuple.push(result);
            let literal = self.literal(row.clone());
            literals.push(literal);
            self.entries.push((row, literal));
        }
        for (position, &literal) in literals.iter().enumerate() {
            for &other in &literals[..position] {
                self.sat.add_clause_reuse(&mut vec![!literal, !other]);
            }
        }
        self.sat.add_clause_reuse(&mut literals);
    }

    fn literal(&mut self, row: Row) -> Lit {
        *self.literals.entry(row).or_insert_with(|| Lit::new(self.sat.new_var_default(), true))
    }

    /// The algebra as a deterministic automaton, with the derived tuples over its states.
    fn model(&self, store: &mut Store, database: &Database) -> Model {
        let mut drafts = vec![State::default(); usize::from(self.size)];
        let rule = |symbol: Symbol, args: &[u8]| {
            Rule::new(symbol, args.iter().map(|&element| StateId::draft(element.into())))
        };
        let mut relations = Vec::new();
        for (position, &table) in self.tables.keys().enumerate() {
            match table {
                Table::Constructor(symbol) => {
                    for tuple in database.tuples(position) {
                        let (&result, args) = tuple.split_last().expect("a row has its result");
                        drafts[usize::from(result)].rules.push(rule(symbol, args));
                    }
                }
                Table::Relation(symbol) => {
                    let rules = database.tuples(position).map(|args| rule(symbol, args)).collect();
                    relations.push(symbol);
                    drafts.push(State { rules, ..State::default() });
                }
            }
        }
        let mut classes = store.import(drafts);
        let tuples = classes.split_off(self.size.into());
        let relations = relations.into_iter().zip(tuples).collect();
        Model { relations, classes, derives_goal: false }
    }
}

fn tuple_count(size: u8, columns: usize) -> usize {
    usize::from(size).saturating_pow(columns as u32)
}

/// The digits of a number in base `size`, lowest first.
fn nth_tuple(size: u8, columns: usize, mut number: usize) -> Tuple {
    let base = usize::from(size);
    let mut tuple = Tuple::new();
    for _ in 0..columns {
        tuple.push((number % base) as u8);
        number /= base;
    }
    tuple
}
