//! The program's own words for sets: its types, and the names that are still free.

use std::collections::VecDeque;

use pleach_automata::{StateId, Store, Symbol};
use pleach_lang::ir::{Name, Set, TypeDef};
use pleach_notation::NamedSet;
use rustc_hash::FxHashMap;

use super::{
    db::{Access, Db, Item},
    items::{scope, type_def},
    program::constructors,
    types::type_set,
};

/// Each candidate costs an instance and a comparison, for every set that is printed.
const MOST_CANDIDATES: usize = 64;
/// Paths are copied at each step, so a type that is deeper than this is not searched for parameters.
const LONGEST_PATH: usize = 16;

/// The instances of the program's types that may be equal to a set, or to a part of it. Best first.
pub(crate) fn types_like(access: &mut Access<'_>, set: StateId) -> Vec<NamedSet> {
    let index = type_index(access.db());
    let roots = root_keys(access.store(), set);
    let mut candidates: Vec<_> =
        roots.iter().filter_map(|root| index.get(root)).flatten().collect();
    candidates.sort_by_key(|candidate| candidate.rank);
    candidates.truncate(MOST_CANDIDATES);
    let mut named = Vec::new();
    for candidate in candidates {
        let mut args = Vec::new();
        for path in &candidate.params {
            let mut part = set;
            for &(symbol, index) in path {
                part = access.store().project(part, symbol, index);
            }
            args.push(part);
        }
        if args.contains(&Store::EMPTY) {
            continue;
        }
        if let Ok(set) = type_set(access.db(), candidate.item, args.clone()) {
            named.push(NamedSet { name: candidate.name.to_string(), args, set });
        }
    }
    named
}

pub(crate) fn is_taken(db: &dyn Db, name: &str) -> bool {
    let scope = scope(db);
    scope.type_named(name).is_some()
        || scope.function(name).is_some()
        || constructors(db).arities.contains_key(name)
        || constructors(db).projected.contains_key(name)
}

/// Projections that lead from a set to one of its parts.
type Path = Vec<(Symbol, usize)>;

#[derive(Debug, PartialEq, Eq)]
struct Candidate {
    /// Types without parameters come first, then source order.
    rank: (bool, usize),
    item: Item,
    name: Name,
    /// From the type to each of its parameters.
    params: Vec<Path>,
}

/// The roots of a set's rules, and `None` if it has anything else.
fn root_keys(store: &Store, set: StateId) -> Vec<Option<Symbol>> {
    let state = &store[set];
    let mut keys: Vec<_> = state.groups().map(|group| Some(group[0].symbol)).collect();
    if !state.ints.is_empty() || state.all_except.is_some() {
        keys.push(None);
    }
    keys
}

/// The program's types, each under one of its roots.
#[salsa::tracked]
fn type_index(db: &dyn Db) -> FxHashMap<Option<Symbol>, Vec<Candidate>> {
    let mut index: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for (position, &item) in scope(db).types.iter().enumerate() {
        let Some(def) = type_def(db, item) else { continue };
        let Ok(widest) = type_set(db, item, vec![Store::ANY; def.params.len()]) else { continue };
        let mut access = Access::new(db);
        let store = access.store();
        let Some(params) = parameter_paths(store, def) else { continue };
        let name = |root: &Option<Symbol>| root.map(|symbol| store.alphabet().name(symbol));
        if let Some(&root) = root_keys(store, widest).iter().max_by_key(|root| name(root)) {
            let rank = (!params.is_empty(), position);
            index.entry(root).or_default().push(Candidate {
                rank,
                item,
                name: def.name.clone(),
                params,
            });
        }
    }
    index
}

/// `None` unless each parameter stands directly under constructors, and nowhere that would make a
/// recursive argument unguarded or negated.
fn parameter_paths(store: &mut Store, def: &TypeDef) -> Option<Vec<Path>> {
    if def.params.is_empty() {
        return Some(Vec::new());
    }
    let mut paths = vec![None; def.params.len()];
    let mut pending = VecDeque::from([(def.body, Path::new())]);
    while let Some((set, path)) = pending.pop_front() {
        let mut below = |name: &str, arity: usize, index: usize| {
            [&path[..], &[(store.symbol(name, arity), index)]].concat()
        };
        match &def.sets[set] {
            Set::Param(_) if path.is_empty() => return None,
            Set::Param(index) => {
                paths[*index].get_or_insert(path);
            }
            Set::Complement(_) => return None,
            Set::Type { name, args } if *name != def.name && !args.is_empty() => return None,
            _ if path.len() > LONGEST_PATH => return None,
            Set::Construct { name, args } => {
                for (index, &arg) in args.iter().enumerate() {
                    pending.push_back((arg, below(name, args.len(), index)));
                }
            }
            Set::List(element) => pending.push_back((*element, below("cons", 2, 0))),
            Set::Union(parts) | Set::Intersection(parts) => {
                for &part in parts {
                    pending.push_back((part, path.clone()));
                }
            }
            Set::Any | Set::Never | Set::Range(..) | Set::Type { .. } => {}
        }
    }
    paths.into_iter().collect()
}

/// Constants to stand for "any other value", the most familiar first. The last is in every open set.
pub(crate) fn spare_names(db: &dyn Db) -> [String; 5] {
    let mut other = String::from("other");
    while is_taken(db, &other) {
        other.push('_');
    }
    ["nil", "unit", "true", "false", &other].map(String::from)
}
