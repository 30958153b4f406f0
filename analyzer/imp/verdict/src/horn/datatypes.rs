//! The prover's datatypes for the inferred sorts, and the relations that belong to a datatype.
//!
//! A sort with integers alone is the prover's `Integer`. In any other, an integer is wrapped in a
//! constructor, and so is a number for each term whose root the rules do not mention.

use indexmap::IndexMap;
use pleach_automata::{Alphabet, Budget, Exhausted, Pattern, Store, Symbol};
use pleach_solver::{Atom, Datatype, Formula, HornClause, Linear, Problem, Sort};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    rules::Root,
    sorts::{SortId, Sorts},
};

/// A constructor is named as in the program, with this and the number of its datatype after it.
const SEPARATOR: char = '@';
/// The program cannot have constructors of these names, as they are keywords of its sets.
const INTEGER: &str = "int";
const UNNAMED: &str = "any";
const PLACEHOLDER: &str = "never";

/// A problem in the making.
pub(super) struct Datatypes<'a> {
    pub(super) store: Store,
    pub(super) problem: Problem,
    pub(super) sorts: Sorts,
    /// The program's.
    alphabet: &'a Alphabet,
    declared: IndexMap<SortId, Datatype>,
    /// How many of those have their constructors.
    completed: usize,
    constructors: FxHashMap<(Datatype, Root), Symbol>,
    subsets: FxHashMap<Vec<Symbol>, Symbol>,
    disequalities: IndexMap<Datatype, Symbol>,
}

/// What the program calls a constructor of the problem.
pub fn source_name(name: &str) -> &str {
    name.rsplit_once(SEPARATOR).map_or(name, |(name, _)| name)
}

impl<'a> Datatypes<'a> {
    pub(super) fn new(sorts: Sorts, alphabet: &'a Alphabet) -> Self {
        Self {
            store: Store::new(),
            problem: Problem::default(),
            sorts,
            alphabet,
            declared: IndexMap::new(),
            completed: 0,
            constructors: FxHashMap::default(),
            subsets: FxHashMap::default(),
            disequalities: IndexMap::new(),
        }
    }

    /// Declares it with all that it is built of.
    pub(super) fn sort(&mut self, id: SortId) -> Sort {
        let sort = self.declare(id);
        let first_new = self.completed;
        while let Some((&id, &datatype)) = self.declared.get_index(self.completed) {
            self.completed += 1;
            let roots = self.sorts.roots(id).clone();
            for (&symbol, fields) in &roots.constructors {
                let fields = Vec::from_iter(fields.iter().map(|&field| self.declare(field)));
                let constructor =
                    self.add_constructor(datatype, self.alphabet.name(symbol), &fields);
                self.constructors.insert((datatype, Root::Symbol(symbol)), constructor);
            }
            if roots.has_integers {
                let constructor = self.add_constructor(datatype, INTEGER, &[Sort::Integer]);
                self.constructors.insert((datatype, Root::Integer), constructor);
            }
            if roots.is_open {
                self.add_constructor(datatype, UNNAMED, &[Sort::Integer]);
            }
        }
        self.inhabit(first_new);
        sort
    }

    /// `None` if no value of the datatype has this root.
    pub(super) fn constructor(&self, datatype: Datatype, root: Root) -> Option<Symbol> {
        self.constructors.get(&(datatype, root)).copied()
    }

    pub(super) fn fields(&self, symbol: Symbol) -> Vec<Sort> {
        self.problem.signature.arguments(symbol).unwrap_or_default().to_vec()
    }

    pub(super) fn relation(&mut self, name: &str, arguments: &[Sort]) -> Symbol {
        let name = format!("{name}{SEPARATOR}r{}", self.store.alphabet().symbols().len());
        let relation = self.store.symbol(&name, arguments.len());
        self.problem.signature.add_relation(relation, arguments);
        relation
    }

    pub(super) fn add_clause(&mut self, head: Option<Atom>, body: Vec<Atom>, constraint: Formula) {
        if !constraint.is_true() {
            self.problem.constraints.insert(self.problem.clauses.len(), constraint);
        }
        self.problem.clauses.push(HornClause { head, body });
    }

    /// The constructor over the variables from `first` on.
    pub(super) fn general_term(&self, constructor: Symbol, first: usize) -> Pattern {
        let variables = first..first + self.store.alphabet().arity(constructor);
        Pattern::Apply(constructor, variables.map(Pattern::Variable).collect())
    }

    /// The relation that holds of the terms with one of these roots.
    pub(super) fn subset(&mut self, datatype: Datatype, roots: Vec<Symbol>) -> Symbol {
        if let Some(&known) = self.subsets.get(&roots) {
            return known;
        }
        let relation = self.relation("among", &[Sort::Datatype(datatype)]);
        for &root in &roots {
            let head = Atom { relation, args: vec![self.general_term(root, 0)] };
            self.add_clause(Some(head), Vec::new(), Formula::TRUE);
        }
        self.subsets.insert(roots, relation);
        relation
    }

    /// The relation that holds of two different terms.
    pub(super) fn disequality(&mut self, datatype: Datatype) -> Symbol {
        if let Some(&known) = self.disequalities.get(&datatype) {
            return known;
        }
        let relation = self.relation("differ", &[Sort::Datatype(datatype); 2]);
        self.disequalities.insert(datatype, relation);
        relation
    }

    /// Two terms differ if their roots do, or if the same argument of each does.
    pub(super) fn define_disequalities(&mut self, budget: &mut Budget) -> Result<(), Exhausted> {
        let mut next = 0;
        while let Some((&datatype, &relation)) = self.disequalities.get_index(next) {
            next += 1;
            let constructors = self.problem.signature.constructors(datatype).to_vec();
            for &left in &constructors {
                let fields = self.fields(left);
                for &right in &constructors {
                    let args =
                        vec![self.general_term(left, 0), self.general_term(right, fields.len())];
                    budget.spend(super::STEPS_PER_CLAUSE)?;
                    let head = Atom { relation, args };
                    if left == right {
                        self.differ_in_a_field(&head, &fields);
                    } else {
                        self.add_clause(Some(head), Vec::new(), Formula::TRUE);
                    }
                }
            }
        }
        Ok(())
    }

    fn differ_in_a_field(&mut self, head: &Atom, fields: &[Sort]) {
        for (position, &field) in fields.iter().enumerate() {
            let pair = [position, fields.len() + position];
            match field {
                Sort::Integer => {
                    let [left, right] = pair.map(Linear::variable);
                    self.add_clause(Some(head.clone()), Vec::new(), !Formula::equal(&left, &right));
                }
                Sort::Datatype(datatype) => {
                    let relation = self.disequality(datatype);
                    let body = vec![Atom { relation, args: pair.map(Pattern::Variable).into() }];
                    self.add_clause(Some(head.clone()), body, Formula::TRUE);
                }
            }
        }
    }

    /// A sort that no value has is taken for the integers.
    fn declare(&mut self, id: SortId) -> Sort {
        let id = self.sorts.find(id);
        let roots = self.sorts.roots(id);
        if roots.constructors.is_empty() && !roots.is_open {
            return Sort::Integer;
        }
        let name = format!("T{}", self.declared.len());
        let signature = &mut self.problem.signature;
        Sort::Datatype(*self.declared.entry(id).or_insert_with(|| signature.add_datatype(&name)))
    }

    fn add_constructor(&mut self, datatype: Datatype, name: &str, fields: &[Sort]) -> Symbol {
        let name = format!("{name}{SEPARATOR}{}", datatype.index());
        let constructor = self.store.symbol(&name, fields.len());
        self.problem.signature.add_constructor(datatype, constructor, fields);
        constructor
    }

    /// A datatype must have a term. One whose rules only ever take its terms apart may have none.
    fn inhabit(&mut self, first_new: usize) {
        let mut empty = FxHashSet::from_iter(self.declared.values().skip(first_new).copied());
        let new = Vec::from_iter(self.declared.values().skip(first_new).rev().copied());
        loop {
            let before = empty.len();
            for &datatype in &new {
                let is_empty =
                    |field: &Sort| matches!(field, Sort::Datatype(it) if empty.contains(it));
                let constructors = self.problem.signature.constructors(datatype);
                if constructors.iter().any(|&it| !self.fields(it).iter().any(is_empty)) {
                    empty.remove(&datatype);
                }
            }
            if empty.len() == before {
                break;
            }
        }
        for datatype in new.into_iter().filter(|datatype| empty.contains(datatype)) {
            self.add_constructor(datatype, PLACEHOLDER, &[]);
        }
    }
}
