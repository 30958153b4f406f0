//! The least model of flat clauses over given tables for the constructors.

use indexmap::{IndexMap, IndexSet, map::Entry};
use pleach_automata::{Budget, Exhausted, Pattern, Symbol, deep};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::{Atom, HornClause};

pub(super) type Tuple = SmallVec<[u8; 16]>;

/// A clause, by its position, with a value for each of its variables.
type Instance = (usize, Tuple);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Table {
    Constructor(Symbol),
    Relation(Symbol),
}

/// A table's position, and a variable for each column.
#[derive(Clone)]
struct Literal {
    table: usize,
    variables: Vec<usize>,
}

/// A clause with a variable for each of its terms.
pub(super) struct FlatClause {
    head: Option<Literal>,
    body: Vec<Literal>,
    variables: usize,
}

impl FlatClause {
    pub(super) fn new(
        clause: &HornClause,
        tables: &mut IndexMap<Table, usize, FxBuildHasher>,
    ) -> Self {
        let mut flat = Self { head: None, body: Vec::new(), variables: clause.variable_count() };
        let mut terms = FxHashMap::default();
        let mut literal = |flat: &mut Self, atom: &Atom| {
            let variables =
                atom.args.iter().map(|arg| flat.variable(arg, tables, &mut terms)).collect();
            Literal {
                table: tables.insert_full(Table::Relation(atom.relation), atom.args.len()).0,
                variables,
            }
        };
        for atom in &clause.body {
            let literal = literal(&mut flat, atom);
            flat.body.push(literal);
        }
        flat.head = clause.head.as_ref().map(|head| literal(&mut flat, head));
        flat
    }

    /// Each literal under these values, with whether it is the head.
    pub(super) fn ground(&self, values: &[u8]) -> impl Iterator<Item = (bool, usize, Tuple)> {
        let literals = self
            .head
            .iter()
            .map(|head| (true, head))
            .chain(self.body.iter().map(|literal| (false, literal)));
        literals.map(|(is_head, literal)| {
            (
                is_head,
                literal.table,
                literal.variables.iter().map(|&variable| values[variable]).collect(),
            )
        })
    }

    fn variable(
        &mut self,
        term: &Pattern,
        tables: &IndexMap<Table, usize, FxBuildHasher>,
        terms: &mut FxHashMap<(Symbol, Vec<usize>), usize>,
    ) -> usize {
        let (symbol, args) = match term {
            Pattern::Variable(variable) => return *variable,
            Pattern::Apply(symbol, args) => (*symbol, args),
            Pattern::Member(_) => unreachable!("such clauses are refused"),
        };
        let args: Vec<_> =
            args.iter().map(|arg| deep(|| self.variable(arg, tables, terms))).collect();
        *terms.entry((symbol, args.clone())).or_insert_with(|| {
            let table = tables
                .get_index_of(&Table::Constructor(symbol))
                .expect("every constructor has a table");
            self.body.push(Literal {
                table,
                variables: args.into_iter().chain([self.variables]).collect(),
            });
            self.variables += 1;
            self.variables - 1
        })
    }
}

const UNBOUND: u8 = u8::MAX;
/// Each proposal is refuted in up to this many ways at once.
const MOST_GOALS: usize = 8;
/// All tables together may have this many rows, which take some hundreds of megabytes.
const MOST_ROWS: usize = 3_000_000;

pub(super) struct Database {
    size: u8,
    /// Each row with the instance that first derived it.
    tables: Vec<IndexMap<Tuple, Option<Instance>, FxBuildHasher>>,
    derived_rows: usize,
    goals: Vec<Instance>,
}

impl Database {
    pub(super) fn new(tables: usize, size: u8, rows: impl Iterator<Item = (usize, Tuple)>) -> Self {
        let mut database = Self {
            size,
            tables: vec![IndexMap::default(); tables],
            derived_rows: 0,
            goals: Vec::new(),
        };
        rows.for_each(|(table, row)| _ = database.tables[table].insert(row, None));
        database
    }

    pub(super) fn rows(&self, table: usize) -> impl Iterator<Item = &Tuple> {
        self.tables[table].keys()
    }

    /// The instances in some shortest derivations of goals; none if the least model has no goal.
    pub(super) fn refutations(
        &mut self,
        clauses: &[FlatClause],
        budget: &mut Budget,
    ) -> Result<IndexSet<Instance>, Exhausted> {
        let mut settled: Option<Vec<usize>> = None;
        while self.goals.is_empty() {
            let known: Vec<usize> = self.tables.iter().map(IndexMap::len).collect();
            if settled.as_ref() == Some(&known) {
                break;
            }
            // After the first round, each instance has to use a row from the round before.
            for (number, clause) in clauses.iter().enumerate() {
                let fresh = (0..clause.body.len()).filter(|&at| {
                    settled.as_ref().is_some_and(|old| {
                        old[clause.body[at].table] < known[clause.body[at].table]
                    })
                });
                for fresh in fresh.map(Some).chain(settled.is_none().then_some(None)) {
                    let range = |at: usize| {
                        let table = clause.body[at].table;
                        settled.as_ref().filter(|_| fresh == Some(at)).map_or(0, |old| old[table])
                            ..known[table]
                    };
                    let mut goals: Vec<_> =
                        (0..clause.body.len()).map(|at| (&clause.body[at], range(at))).collect();
                    let mut join = Join {
                        database: self,
                        number,
                        clause,
                        values: SmallVec::from_elem(UNBOUND, clause.variables),
                        budget,
                    };
                    join.extend(&mut goals)?;
                }
            }
            settled = Some(known);
        }
        let mut instances: IndexSet<Instance> = self.goals.iter().cloned().collect();
        let mut next = 0;
        while let Some((clause, values)) = instances.get_index(next).cloned() {
            let premises = clauses[clause].ground(&values).filter(|literal| !literal.0);
            instances
                .extend(premises.filter_map(|(_, table, row)| self.tables[table][&row].clone()));
            next += 1;
        }
        Ok(instances)
    }
}

struct Join<'a> {
    database: &'a mut Database,
    number: usize,
    clause: &'a FlatClause,
    values: Tuple,
    budget: &'a mut Budget,
}

impl Join<'_> {
    fn extend(
        &mut self,
        goals: &mut [(&Literal, std::ops::Range<usize>)],
    ) -> Result<(), Exhausted> {
        self.budget.spend(1 + goals.len())?;
        let cost = |(literal, rows): &(&Literal, std::ops::Range<usize>)| {
            let bound = literal
                .variables
                .iter()
                .filter(|&&variable| self.values[variable] != UNBOUND)
                .count();
            rows.len() as f32 / f32::from(self.database.size).powi(bound as i32)
        };
        let Some(cheapest) =
            (0..goals.len()).min_by(|&a, &b| cost(&goals[a]).total_cmp(&cost(&goals[b])))
        else {
            return self.conclude();
        };
        if self.database.goals.len() >= MOST_GOALS {
            return Ok(());
        }
        goals.swap(0, cheapest);
        let ((literal, rows), before) = (goals[0].clone(), self.values.clone());
        self.budget.spend(rows.len() / 4)?;
        for row in rows {
            let (row, _) =
                self.database.tables[literal.table].get_index(row).expect("rows are only added");
            let fits = literal.variables.iter().zip(row).all(|(&variable, &value)| {
                let known = std::mem::replace(&mut self.values[variable], value);
                known == UNBOUND || known == value
            });
            if fits {
                deep(|| self.extend(&mut goals[1..]))?;
            }
            literal.variables.iter().for_each(|&variable| self.values[variable] = before[variable]);
        }
        Ok(())
    }

    /// Variables that only the head has take every value.
    fn conclude(&mut self) -> Result<(), Exhausted> {
        let Some(head) = &self.clause.head else {
            self.database.goals.push((self.number, self.values.clone()));
            return Ok(());
        };
        if let Some(&free) =
            head.variables.iter().find(|&&variable| self.values[variable] == UNBOUND)
        {
            for value in 0..self.database.size {
                self.values[free] = value;
                deep(|| self.conclude())?;
            }
            self.values[free] = UNBOUND;
            return Ok(());
        }
        let row = head.variables.iter().map(|&variable| self.values[variable]).collect();
        if let Entry::Vacant(entry) = self.database.tables[head.table].entry(row) {
            entry.insert(Some((self.number, self.values.clone())));
            self.database.derived_rows += 1;
            if self.database.derived_rows > MOST_ROWS {
                return Err(Exhausted::Memory);
            }
        }
        self.budget.spend(8)
    }
}
