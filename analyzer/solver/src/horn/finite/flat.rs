//! Clauses without nested terms: `P(f(x))` becomes `P(y)`, with the row `(x, y)` of the table of
//! `f` in the body.

use indexmap::IndexMap;
use pleach_automata::{Pattern, Symbol, deep};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::{Atom, HornClause};

/// Elements of the algebra. Sixteen take no more room than the pointer to more would.
pub(super) type Tuple = SmallVec<[u8; 16]>;

/// Each table with its number of columns. Elsewhere a table is known by its position here.
pub(super) type Tables = IndexMap<Table, usize, FxBuildHasher>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Table {
    Constructor(Symbol),
    Relation(Symbol),
}

/// A ground literal.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Row {
    pub(super) table: usize,
    pub(super) tuple: Tuple,
}

/// A table, and a variable for each column.
pub(super) struct Literal {
    pub(super) table: usize,
    pub(super) variables: Vec<usize>,
}

/// A clause with a variable for each of its terms.
pub(super) struct FlatClause {
    pub(super) head: Option<Literal>,
    pub(super) body: Vec<Literal>,
    pub(super) variables: usize,
}

impl FlatClause {
    /// The constructors must have their tables. The relations are given theirs.
    pub(super) fn new(clause: &HornClause, tables: &mut Tables) -> Self {
        let flat = Self { head: None, body: Vec::new(), variables: clause.variable_count() };
        let mut flattener = Flattener { flat, tables, terms: FxHashMap::default() };
        for atom in &clause.body {
            let literal = flattener.literal(atom);
            flattener.flat.body.push(literal);
        }
        if let Some(head) = &clause.head {
            flattener.flat.head = Some(flattener.literal(head));
        }
        flattener.flat
    }

    /// The head under these values of the variables.
    pub(super) fn conclusion(&self, values: &[u8]) -> Option<Row> {
        self.head.as_ref().map(|head| head.ground(values))
    }

    /// The body under these values of the variables.
    pub(super) fn premises(&self, values: &[u8]) -> impl Iterator<Item = Row> {
        self.body.iter().map(|literal| literal.ground(values))
    }
}

impl Literal {
    pub(super) fn ground(&self, values: &[u8]) -> Row {
        let tuple = self.variables.iter().map(|&variable| values[variable]).collect();
        Row { table: self.table, tuple }
    }
}

struct Flattener<'a> {
    flat: FlatClause,
    tables: &'a mut Tables,
    /// Equal terms share a variable.
    terms: FxHashMap<(Symbol, Vec<usize>), usize>,
}

impl Flattener<'_> {
    fn literal(&mut self, atom: &Atom) -> Literal {
        let variables = atom.args.iter().map(|arg| self.variable(arg)).collect();
        let (table, _) = self.tables.insert_full(Table::Relation(atom.relation), atom.args.len());
        Literal { table, variables }
    }

    fn variable(&mut self, term: &Pattern) -> usize {
        let (symbol, args) = match term {
            Pattern::Variable(variable) => return *variable,
            Pattern::Apply(symbol, args) => (*symbol, args),
            Pattern::Member(_) => unreachable!("such clauses are refused"),
        };
        let mut variables: Vec<_> = args.iter().map(|arg| deep(|| self.variable(arg))).collect();
        let key = (symbol, variables.clone());
        if let Some(&known) = self.terms.get(&key) {
            return known;
        }
        let result = self.flat.variables;
        self.flat.variables += 1;
        self.terms.insert(key, result);
        variables.push(result);
        let table = self.tables.get_index_of(&Table::Constructor(symbol));
        let table = table.expect("every constructor has a table");
        self.flat.body.push(Literal { table, variables });
        result
    }
}
