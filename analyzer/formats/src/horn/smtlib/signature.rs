//! Declarations: datatypes, relations and definitions.

use std::collections::HashMap;

use indexmap::{IndexMap, IndexSet};
use pleach_automata::{Pattern, Store, Symbol};
use pleach_solver::{Atom, HornClause};

use super::sexp::Sexp;
use crate::syntax::{Read, check_arity};

/// A position in [`Signature::sorts`].
pub(super) type Sort = usize;

pub(super) const BOOL: Sort = 0;

#[derive(Clone, Debug)]
pub(super) struct Constructor {
    pub(super) symbol: Symbol,
    pub(super) fields: Vec<Sort>,
}

#[derive(Clone, Copy)]
pub(super) enum Meaning<'a> {
    /// A sort, and a position among its constructors.
    Constructor(Sort, usize),
    /// The same, and a position among the fields.
    Selector(Sort, usize, usize),
    Relation(Symbol),
    Definition {
        params: &'a [Sexp<'a>],
        body: &'a Sexp<'a>,
    },
}

pub(super) struct Signature<'a> {
    pub(super) sorts: IndexMap<&'a str, Vec<Constructor>>,
    pub(super) names: HashMap<&'a str, Meaning<'a>>,
    /// The sorts of the arguments of each constructor and relation.
    pub(super) arguments: HashMap<Symbol, Vec<Sort>>,
    /// A ground term of each sort.
    examples: Vec<Pattern>,
    compared: IndexSet<Sort>,
}

impl<'a> Signature<'a> {
    pub(super) fn new(store: &mut Store) -> Self {
        let truths = ["false", "true"]
            .map(|name| Constructor { symbol: store.symbol(name, 0), fields: Vec::new() });
        let examples = vec![Pattern::Apply(truths[0].symbol, Vec::new())];
        let names = HashMap::from([
            ("false", Meaning::Constructor(BOOL, 0)),
            ("true", Meaning::Constructor(BOOL, 1)),
        ]);
        Self {
            sorts: IndexMap::from([("Bool", truths.to_vec())]),
            names,
            arguments: HashMap::new(),
            examples,
            compared: IndexSet::new(),
        }
    }

    pub(super) fn sort(&self, sexp: &Sexp<'_>) -> Read<Sort> {
        match sexp.word() {
            Ok(name) if let Some(sort) = self.sorts.get_index_of(name) => Ok(sort),
            Ok(name @ ("Int" | "Real")) => {
                Err(sexp.unsupported(format!("arithmetic (the sort `{name}`)")))
            }
            Ok("String") | Err(_) => {
                Err(sexp.unsupported("an array, a bit-vector, a string or a sort with parameters"))
            }
            Ok(name) => Err(sexp.malformed(format!("there is no sort `{name}`"))),
        }
    }

    /// Each sort is `name` or `(name 0)`, and each definition a list of constructors.
    pub(super) fn declare_datatypes(
        &mut self,
        store: &mut Store,
        sorts: &'a [Sexp<'a>],
        definitions: &'a [Sexp<'a>],
    ) -> Read<()> {
        // Before version 2.6 the first list held parameters, and each definition began with its name.
        let mut declared = Vec::new();
        for (position, definition) in definitions.iter().enumerate() {
            declared.push(match sorts.get(position) {
                Some(sort) if sorts.len() != definitions.len() => {
                    return Err(sort.unsupported("a datatype with parameters"));
                }
                Some(sort) => match sort.binding() {
                    Ok((name, count)) if count.word() == Ok("0") => (name, definition.list()?),
                    _ if sort.word().is_ok()
                        && definition.list()?.iter().all(|it| it.list().is_ok()) =>
                    {
                        (sort.word()?, definition.list()?)
                    }
                    _ => return Err(sort.unsupported("a datatype with parameters")),
                },
                None => definition.application()?,
            });
            if self.sorts.insert(declared[position].0, Vec::new()).is_some() {
                return Err(definition
                    .malformed(format!("the sort `{}` is declared twice", declared[position].0)));
            }
        }
        let first = self.examples.len();
        for (sort, (_, constructors)) in (first..).zip(declared) {
            constructors
                .iter()
                .try_for_each(|constructor| self.declare_constructor(store, sort, constructor))?;
        }
        let mut examples: Vec<_> =
            std::mem::take(&mut self.examples).into_iter().map(Some).collect();
        examples.resize(self.sorts.len(), None);
        while let Some((sort, example)) =
            (first..examples.len()).filter(|&sort| examples[sort].is_none()).find_map(|sort| {
                let built = |it: &Constructor| {
                    Some(Pattern::Apply(
                        it.symbol,
                        it.fields
                            .iter()
                            .map(|&field| examples[field].clone())
                            .collect::<Option<_>>()?,
                    ))
                };
                Some((sort, self.sorts[sort].iter().find_map(built)?))
            })
        {
            examples[sort] = Some(example);
        }
        let inhabited = examples.into_iter().enumerate().map(|(sort, example)| {
            example.ok_or_else(|| {
                definitions[sort - first].malformed("this datatype has no finite value")
            })
        });
        self.examples = inhabited.collect::<Read<_>>()?;
        Ok(())
    }

    pub(super) fn declare_relation(
        &mut self,
        store: &mut Store,
        name: &'a Sexp<'a>,
        sorts: &[Sexp<'a>],
        result: &Sexp<'a>,
    ) -> Read<()> {
        let sorts: Vec<_> = sorts.iter().map(|sort| self.sort(sort)).collect::<Read<_>>()?;
        if self.sort(result)? != BOOL {
            return Err(result.unsupported("an uninterpreted function or constant"));
        }
        check_arity(sorts.len(), name.span.clone())?;
        let symbol = store.symbol(name.word()?, sorts.len());
        self.arguments.insert(symbol, sorts);
        self.declare(name, Meaning::Relation(symbol))
    }

    pub(super) fn define(
        &mut self,
        name: &'a Sexp<'a>,
        params: &'a [Sexp<'a>],
        body: &'a Sexp<'a>,
    ) -> Read<()> {
        self.declare(name, Meaning::Definition { params, body })
    }

    /// The relation that holds of two different terms of a sort. No name in a file has a bar.
    pub(super) fn disequality(&mut self, store: &mut Store, sort: Sort) -> Symbol {
        self.compared.insert(sort);
        let symbol = store.symbol(
            &format!("distinct|{}", self.sorts.get_index(sort).map_or("", |sort| sort.0)),
            2,
        );
        self.arguments.insert(symbol, vec![sort; 2]);
        symbol
    }

    /// Two terms differ if their roots do, or if the same argument of each does.
    pub(super) fn disequality_clauses(&mut self, store: &mut Store) -> Vec<HornClause> {
        let (mut clauses, mut done) = (Vec::new(), 0);
        while let Some(&sort) = self.compared.get_index(done) {
            let (relation, constructors) =
                (self.disequality(store, sort), self.sorts[sort].clone());
            let term = |it: &Constructor, first: usize| {
                Pattern::Apply(
                    it.symbol,
                    (first..first + it.fields.len()).map(Pattern::Variable).collect(),
                )
            };
            for (left, right) in constructors
                .iter()
                .flat_map(|left| constructors.iter().map(move |right| (left, right)))
            {
                let head = Some(Atom {
                    relation,
                    args: vec![term(left, 0), term(right, left.fields.len())],
                });
                if left.symbol != right.symbol {
                    clauses.push(HornClause { head, body: Vec::new() });
                    continue;
                }
                for (at, &field) in left.fields.iter().enumerate() {
                    let args = [at, left.fields.len() + at].map(Pattern::Variable).to_vec();
                    clauses.push(HornClause {
                        head: head.clone(),
                        body: vec![Atom { relation: self.disequality(store, field), args }],
                    });
                }
            }
            done += 1;
        }
        clauses
    }

    pub(super) fn into_defaults(self) -> HashMap<(Symbol, usize), Pattern> {
        let places = self.arguments.iter().flat_map(|(&symbol, sorts)| {
            sorts.iter().enumerate().map(move |(at, &sort)| ((symbol, at), sort))
        });
        places.map(|(place, sort)| (place, self.examples[sort].clone())).collect()
    }

    fn declare_constructor(
        &mut self,
        store: &mut Store,
        sort: Sort,
        constructor: &'a Sexp<'a>,
    ) -> Read<()> {
        let (name, selectors) =
            constructor.list().ok().and_then(<[_]>::split_first).unwrap_or((constructor, &[]));
        let (position, mut fields) = (self.sorts[sort].len(), Vec::new());
        for selector in selectors {
            fields.push(self.sort(selector.binding()?.1)?);
            self.declare(
                &selector.list()?[0],
                Meaning::Selector(sort, position, fields.len() - 1),
            )?;
        }
        check_arity(fields.len(), name.span.clone())?;
        let symbol = store.symbol(name.word()?, fields.len());
        self.arguments.insert(symbol, fields.clone());
        self.sorts[sort].push(Constructor { symbol, fields });
        self.declare(name, Meaning::Constructor(sort, position))
    }

    fn declare(&mut self, name: &'a Sexp<'a>, meaning: Meaning<'a>) -> Read<()> {
        let word = name.word()?;
        self.names
            .insert(word, meaning)
            .map_or(Ok(()), |_| Err(name.unsupported(format!("a second declaration of `{word}`"))))
    }
}
