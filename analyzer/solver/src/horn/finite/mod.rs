//! Looks for a finite algebra over which the clauses derive no goal.
//!
//! A SAT solver proposes a table for each constructor. Over those tables the clauses are Datalog.
//! If a goal is derived, the clause instances that derived it are given to the SAT solver, and it
//! proposes again. So only the instances that matter are ever built, not all `size ^ variables`.

mod datalog;

use batsat::{BasicSolver, Lit, SolverInterface, lbool};
use indexmap::IndexMap;
use pleach_automata::{Budget, Exhausted, Pattern, Rule, State, StateId, Store, Symbol};
use rustc_hash::{FxBuildHasher, FxHashMap};

use self::datalog::{Database, FlatClause, Table, Tuple};
use super::{HornClause, Model};

/// The SAT problem may have this many variables for the entries of tables.
const MOST_ENTRIES: usize = 200_000;
/// And this many in all, which with their clauses take some hundreds of megabytes.
const MOST_LITERALS: usize = 2_000_000;
/// Each entry excludes each other result, so the clauses grow with the square of the size.
const MOST_ELEMENTS: u8 = 64;

pub(super) struct FiniteSearch {
    /// The constructors come first, each with its result as a last column.
    tables: IndexMap<Table, usize, FxBuildHasher>,
    constructors: usize,
    clauses: Vec<FlatClause>,
    size: u8,
    sat: BasicSolver,
    literals: FxHashMap<(usize, Tuple), Lit>,
    /// Every possible row of the constructors' tables.
    entries: Vec<(usize, Tuple, Lit)>,
}

impl FiniteSearch {
    /// `None` if the clauses mention sets, which a finite algebra would have to respect.
    pub(super) fn new(store: &mut Store, clauses: &[HornClause]) -> Option<Self> {
        let mut tables = IndexMap::default();
        for term in clauses.iter().flat_map(HornClause::terms) {
            match term {
                Pattern::Variable(_) => {}
                Pattern::Apply(symbol, args) => {
                    _ = tables.insert(Table::Constructor(*symbol), args.len() + 1)
                }
                Pattern::Member(_) => return None,
            }
        }
        if tables.values().all(|&columns| columns > 1) {
            tables.insert(Table::Constructor(super::refute::spare_constant(store)), 1);
        }
        let constructors = tables.len();
        let clauses = clauses.iter().map(|clause| FlatClause::new(clause, &mut tables)).collect();
        let (sat, literals, entries) = Default::default();
        let mut search = Self { tables, constructors, clauses, size: 0, sat, literals, entries };
        search.grow().then_some(search)
    }

    /// Can be called again with a new budget. `None` means that the tables have become too large.
    pub(super) fn run(
        &mut self,
        store: &mut Store,
        budget: &mut Budget,
    ) -> Result<Option<Model>, Exhausted> {
        loop {
            budget.spend(self.literals.len())?;
            if self.literals.len() > MOST_LITERALS {
                return Err(Exhausted::Memory);
            }
            let allowance = std::cell::RefCell::new(budget.clone());
            self.sat.cb_mut().set_stop(move || allowance.borrow_mut().spend(20).is_err());
            let (before, answer) = (self.sat.num_propagations(), self.sat.solve_limited(&[]));
            budget.spend((self.sat.num_propagations() - before) as usize)?;
            if answer == lbool::UNDEF {
                return Err(budget.spend(usize::MAX).err().unwrap_or(Exhausted::Time));
            }
            if answer == lbool::FALSE {
                if self.grow() {
                    continue;
                }
                return Ok(None);
            }
            let rows =
                self.entries.iter().filter(|entry| self.sat.value_lit(entry.2) == lbool::TRUE);
            let mut database = Database::new(
                self.tables.len(),
                self.size,
                rows.map(|(table, tuple, _)| (*table, tuple.clone())),
            );
            let instances = database.refutations(&self.clauses, budget)?;
            if instances.is_empty() {
                return Ok(Some(self.model(store, &database)));
            }
            for (clause, values) in instances {
                let mut literals = Vec::new();
                for (is_head, table, tuple) in
                    self.clauses[clause].ground(&values).collect::<Vec<_>>()
                {
                    literals.push(self.literal(table, tuple) ^ !is_head);
                }
                self.sat.add_clause_reuse(&mut literals);
            }
        }
    }

    /// Starts afresh with one more element, unless that would be too large.
    fn grow(&mut self) -> bool {
        if self.size == MOST_ELEMENTS {
            return false;
        }
        let size = self.size + 1;
        let rows = |columns: &usize| usize::from(size).saturating_pow(*columns as u32);
        if self.tables.values().take(self.constructors).map(rows).fold(0, usize::saturating_add)
            > MOST_ENTRIES
        {
            return false;
        }
        (self.size, self.sat, self.literals, self.entries) =
            (size, BasicSolver::default(), FxHashMap::default(), Vec::new());
        let mut constants = 0;
        for table in 0..self.constructors {
            let arity = self.tables[table] - 1;
            // The elements can be numbered in the order in which the constants first take them.
            constants += u8::from(arity == 0 && constants < size);
            for number in 0..rows(&arity) {
                let args =
                    (0..arity).map(|place| (number / rows(&place) % usize::from(size)) as u8);
                let results = 0..if arity == 0 { constants } else { size };
                let options: Vec<Tuple> =
                    results.map(|result| args.clone().chain([result]).collect()).collect();
                let mut literals: Vec<Lit> =
                    options.iter().map(|tuple| self.literal(table, tuple.clone())).collect();
                for (position, (&literal, tuple)) in literals.iter().zip(options).enumerate() {
                    literals[..position].iter().for_each(|&other| {
                        _ = self.sat.add_clause_reuse(&mut vec![!literal, !other])
                    });
                    self.entries.push((table, tuple, literal));
                }
                self.sat.add_clause_reuse(&mut literals);
            }
        }
        true
    }

    fn literal(&mut self, table: usize, tuple: Tuple) -> Lit {
        *self
            .literals
            .entry((table, tuple))
            .or_insert_with(|| Lit::new(self.sat.new_var_default(), true))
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
                    for (result, args) in database.rows(position).filter_map(|row| row.split_last())
                    {
                        drafts[usize::from(*result)].rules.push(rule(symbol, args));
                    }
                }
                Table::Relation(symbol) => {
                    relations.push(symbol);
                    drafts.push(State {
                        rules: database.rows(position).map(|row| rule(symbol, row)).collect(),
                        ..State::default()
                    });
                }
            }
        }
        let mut classes = store.import(drafts);
        let relations = relations.into_iter().zip(classes.split_off(self.size.into())).collect();
        Model { relations, classes, derives_goal: false }
    }
}
