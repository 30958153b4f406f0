//! The store's symbols for a script's constructors and relations, and the internal relations.

use std::collections::HashMap;

use indexmap::{IndexMap, IndexSet};
use pleach_automata::{Pattern, Store, Symbol};
use pleach_solver::{Atom, Formula, HornClause, Linear, Sort};

use super::{constraint::is_bit, theory::Booleans};
use crate::signature::{ConstructorId, FunctionId, Signature, SortId};

/// Up to so many constructors, each pair of them gets a clause to say that they differ.
const MOST_PAIRED: usize = 16;

/// A clause with its constraint.
pub(super) type Constrained = (HornClause, Formula);

/// Each symbol has one rank, so that unification cannot mix sorts up.
#[derive(Debug, Default)]
pub(crate) struct Vocabulary {
    pub(crate) booleans: Booleans,
    pub(crate) constructors: IndexMap<ConstructorId, Symbol>,
    pub(crate) relations: IndexMap<FunctionId, Symbol>,
    /// The sorts of each symbol's arguments.
    arguments: IndexMap<Symbol, Vec<SortId>>,
    disequalities: IndexMap<SortId, Symbol>,
    equalities: IndexMap<SortId, Symbol>,
    /// The sort of each datatype of the problem, by its index.
    pub(crate) datatypes: IndexSet<SortId>,
}

impl Vocabulary {
    pub(super) fn new(booleans: Booleans) -> Self {
        Self { booleans, ..Self::default() }
    }

    pub(super) fn constructor(
        &mut self,
        store: &mut Store,
        signature: &Signature,
        id: ConstructorId,
    ) -> Symbol {
        if let Some(&known) = self.constructors.get(&id) {
            return known;
        }
        let symbol = self.fresh(store, &signature[id].name, signature.field_sorts(id).collect());
        self.constructors.insert(id, symbol);
        symbol
    }

    pub(super) fn relation(
        &mut self,
        store: &mut Store,
        signature: &Signature,
        id: FunctionId,
    ) -> Symbol {
        if let Some(&known) = self.relations.get(&id) {
            return known;
        }
        let symbol = self.fresh(store, &signature[id].name, signature[id].parameters.clone());
        self.relations.insert(id, symbol);
        symbol
    }

    /// The relation that holds of two different terms of a sort.
    pub(super) fn disequality(
        &mut self,
        store: &mut Store,
        signature: &Signature,
        sort: SortId,
    ) -> Symbol {
        if let Some(&known) = self.disequalities.get(&sort) {
            return known;
        }
        let symbol =
            self.fresh(store, &format!("distinct|{}", signature[sort].text), vec![sort; 2]);
        self.disequalities.insert(sort, symbol);
        symbol
    }

    pub(super) fn equality(
        &mut self,
        store: &mut Store,
        signature: &Signature,
        sort: SortId,
    ) -> Symbol {
        if let Some(&known) = self.equalities.get(&sort) {
            return known;
        }
        let symbol = self.fresh(store, &format!("equal|{}", signature[sort].text), vec![sort; 2]);
        self.equalities.insert(sort, symbol);
        symbol
    }

    /// A new symbol. A name that is taken gets a number, after a bar, which no script's name has.
    pub(super) fn fresh(&mut self, store: &mut Store, name: &str, sorts: Vec<SortId>) -> Symbol {
        let mut symbol = store.symbol(name, sorts.len());
        if self.arguments.contains_key(&symbol) {
            symbol = store.symbol(&format!("{name}|{}", self.arguments.len()), sorts.len());
        }
        self.arguments.insert(symbol, sorts);
        symbol
    }

    pub(super) fn equality_clauses(&self) -> impl Iterator<Item = HornClause> {
        let reflexive = |&relation| fact(relation, vec![Pattern::Variable(0); 2]);
        self.equalities.values().map(reflexive)
    }

    /// Two terms differ if their roots do, or if the same argument of each does.
    pub(super) fn disequality_clauses(
        &mut self,
        store: &mut Store,
        signature: &Signature,
    ) -> Vec<Constrained> {
        let mut clauses = Vec::new();
        let mut next = 0;
        while let Some((&sort, &relation)) = self.disequalities.get_index(next) {
            next += 1;
            if self.booleans.is_numeric(sort) {
                clauses.push((fact(relation, atom(relation, &[0, 1]).args), differ(sort, 0, 1)));
                continue;
            }
            let constructors = &signature[sort].constructors;
            let is_paired = constructors.len() <= MOST_PAIRED;
            for &left in constructors {
                let rights = if is_paired { constructors } else { std::slice::from_ref(&left) };
                for &right in rights {
                    let arity = signature[left].fields.len();
                    let args = vec![
                        self.general_term(store, signature, left, 0),
                        self.general_term(store, signature, right, arity),
                    ];
                    if left != right {
                        clauses.push((fact(relation, args), Formula::TRUE));
                        continue;
                    }
                    let mut numbers_differ = Vec::new();
                    for (at, field) in signature.field_sorts(left).enumerate() {
                        if self.booleans.is_numeric(field) {
                            numbers_differ.push(differ(field, at, arity + at));
                            continue;
                        }
                        let head = Some(Atom { relation, args: args.clone() });
                        let inner = self.disequality(store, signature, field);
                        let body = vec![atom(inner, &[at, arity + at])];
                        clauses.push((HornClause { head, body }, Formula::TRUE));
                    }
                    if !numbers_differ.is_empty() {
                        clauses.push((fact(relation, args), Formula::any(numbers_differ)));
                    }
                }
            }
            if !is_paired {
                self.tell_roots_apart(store, signature, sort, &mut clauses);
            }
        }
        clauses
    }

    /// Two of `n` constructors differ if a bit of their positions does: `n log n` clauses.
    fn tell_roots_apart(
        &mut self,
        store: &mut Store,
        signature: &Signature,
        sort: SortId,
        clauses: &mut Vec<Constrained>,
    ) {
        let constructors = &signature[sort].constructors;
        for bit in 0..=(constructors.len() - 1).ilog2() {
            let halves = [0, 1].map(|value| {
                let name = format!("bit {bit} is {value}|{}", signature[sort].text);
                self.fresh(store, &name, vec![sort])
            });
            for (position, &constructor) in constructors.iter().enumerate() {
                let term = self.general_term(store, signature, constructor, 0);
                clauses.push((fact(halves[position >> bit & 1], vec![term]), Formula::TRUE));
            }
            for [left, right] in [halves, [halves[1], halves[0]]] {
                let head = Some(atom(self.disequalities[&sort], &[0, 1]));
                let body = vec![atom(left, &[0]), atom(right, &[1])];
                clauses.push((HornClause { head, body }, Formula::TRUE));
            }
        }
    }

    /// The constructor over the variables from `first` on.
    fn general_term(
        &mut self,
        store: &mut Store,
        signature: &Signature,
        constructor: ConstructorId,
        first: usize,
    ) -> Pattern {
        let variables = first..first + signature[constructor].fields.len();
        let symbol = self.constructor(store, signature, constructor);
        Pattern::Apply(symbol, variables.map(Pattern::Variable).collect())
    }

    /// Finds the datatypes that some symbol has to do with, and gives all their constructors symbols.
    pub(super) fn complete_datatypes(&mut self, store: &mut Store, signature: &Signature) {
        let mut sorts = self.sorts(signature);
        let results = self.constructors.keys().map(|&constructor| signature[constructor].sort);
        for sort in self.arguments.values().flatten().copied().chain(results) {
            signature.add_with_parts(sort, &mut sorts);
        }
        sorts.retain(|&sort| !self.booleans.is_numeric(sort));
        for &sort in &sorts {
            for &constructor in &signature[sort].constructors {
                self.constructor(store, signature, constructor);
            }
        }
        self.datatypes = sorts;
    }

    /// The sorts of all the symbols, once the datatypes are complete.
    pub(super) fn declarations(&self, signature: &Signature) -> pleach_solver::Signature {
        let mut declared = pleach_solver::Signature::default();
        let mut datatypes = Vec::new();
        for &sort in &self.datatypes {
            datatypes.push(declared.add_datatype(&signature[sort].text));
        }
        let argument_sorts = |symbol: Symbol| -> Vec<Sort> {
            let positions =
                self.arguments[&symbol].iter().map(|it| self.datatypes.get_index_of(it));
            positions
                .map(|it| it.map_or(Sort::Integer, |at| Sort::Datatype(datatypes[at])))
                .collect()
        };
        for (&sort, &datatype) in self.datatypes.iter().zip(&datatypes) {
            for constructor in &signature[sort].constructors {
                let symbol = self.constructors[constructor];
                declared.add_constructor(datatype, symbol, &argument_sorts(symbol));
            }
        }
        for &symbol in self.arguments.keys() {
            if declared.result(symbol).is_none() {
                declared.add_relation(symbol, &argument_sorts(symbol));
            }
        }
        declared
    }

    /// The sorts of the relations' arguments, and of their parts.
    pub(crate) fn sorts(&self, signature: &Signature) -> IndexSet<SortId> {
        let mut sorts = IndexSet::new();
        for &relation in self.relations.keys() {
            for &sort in &signature[relation].parameters {
                signature.add_with_parts(sort, &mut sorts);
            }
        }
        sorts
    }

    /// A term for each argument that is no integer, for a proof in which any will do. Its variables
    /// stand for the values of their own places.
    pub(super) fn defaults(
        &mut self,
        store: &mut Store,
        signature: &Signature,
    ) -> HashMap<(Symbol, usize), Pattern> {
        let mut defaults = HashMap::new();
        let mut next = 0;
        while let Some((&symbol, sorts)) = self.arguments.get_index(next) {
            for (at, sort) in sorts.clone().into_iter().enumerate() {
                if let Some(root) = signature[sort].example
                    && !self.booleans.is_numeric(sort)
                {
                    defaults.insert((symbol, at), self.general_term(store, signature, root, 0));
                }
            }
            next += 1;
        }
        defaults
    }
}

/// That two numeric variables differ.
fn differ(sort: SortId, left: usize, right: usize) -> Formula {
    let [left, right] = [left, right].map(Linear::variable);
    let differ = !Formula::equal(&left, &right);
    if sort == SortId::INT { differ } else { Formula::all([is_bit(&left), is_bit(&right), differ]) }
}

fn atom(relation: Symbol, variables: &[usize]) -> Atom {
    Atom { relation, args: variables.iter().copied().map(Pattern::Variable).collect() }
}

pub(super) fn fact(relation: Symbol, args: Vec<Pattern>) -> HornClause {
    HornClause { head: Some(Atom { relation, args }), body: Vec::new() }
}
