//! Puts sets and values into the program's own words.

use pleach_automata::{StateId, Store, Symbol};
use pleach_lang::ir::{Name, Set, TypeDef};
use pleach_notation::{Listing, NamedSet, SetText};
use rustc_hash::FxHashMap;

use crate::{
    Report,
    db::{Db, Item, Sets},
    items::{scope, type_def},
    program::constructors,
    types::type_set,
};

impl Report<'_> {
    /// A set in the language's set syntax. A type introduced for it means the same throughout this
    /// report.
    pub fn text(&self, set: StateId) -> SetText {
        self.printer.borrow_mut().text(&mut Sets::new(self.db), set)
    }

    /// The automaton of some sets.
    pub fn listing(&self, sets: &[StateId]) -> Listing {
        Listing::new(Sets::new(self.db).store().automaton(), sets.iter().copied())
    }

    /// The same over the program's constructors, for formats that need a finite alphabet.
    pub fn closed_listing(&self, sets: &[StateId]) -> Listing {
        let symbols: Vec<_> = constructors(self.db)
            .arities
            .iter()
            .map(|(name, &arity)| (name.to_string(), arity))
            .collect();
        Listing::closed(Sets::new(self.db).store(), sets.iter().copied(), &symbols)
    }
}

impl pleach_notation::Scope for Sets<'_> {
    fn store(&mut self) -> &mut Store {
        Sets::store(self)
    }

    fn types_like(&mut self, set: StateId) -> Vec<NamedSet> {
        let index = type_index(self.db());
        let roots = root_keys(self.store(), set);
        let mut candidates: Vec<_> =
            roots.iter().filter_map(|root| index.get(root)).flatten().collect();
        candidates.sort_by_key(|candidate| candidate.rank);
        candidates.truncate(MOST_CANDIDATES);
        let instance = |candidate: &Candidate| {
            let follow = |path: &Vec<(Symbol, usize)>| {
                path.iter()
                    .fold(set, |set, &(symbol, index)| self.store().project(set, symbol, index))
            };
            let args: Vec<_> = candidate.params.iter().map(follow).collect();
            let set = (!args.contains(&Store::EMPTY))
                .then(|| type_set(self.db(), candidate.item, args.clone()))?
                .ok()?;
            Some(NamedSet { name: candidate.name.to_string(), args, set })
        };
        candidates.into_iter().filter_map(instance).collect()
    }

    fn is_taken(&mut self, name: &str) -> bool {
        is_taken(self.db(), name)
    }

    fn poll(&self) {
        self.options().unwind_if_past_cut_off();
    }
}

pub(crate) fn is_taken(db: &dyn Db, name: &str) -> bool {
    let scope = scope(db);
    scope.type_named(name).is_some()
        || scope.function(name).is_some()
        || constructors(db).arities.contains_key(name)
        || constructors(db).projected.contains_key(name)
}

const MOST_CANDIDATES: usize = 64;

#[derive(Debug, PartialEq, Eq)]
struct Candidate {
    /// Types without parameters come first, then source order.
    rank: (bool, usize),
    item: Item,
    name: Name,
    /// For each parameter, projections that lead from the type to it.
    params: Vec<Vec<(Symbol, usize)>>,
}

/// The roots of a set's rules, and `None` if it has anything else.
fn root_keys(store: &Store, set: StateId) -> Vec<Option<Symbol>> {
    let state = &store[set];
    let leaves = (!state.ints.is_empty() || state.all_except.is_some()).then_some(None);
    state.groups().map(|group| Some(group[0].symbol)).chain(leaves).collect()
}

/// The program's types, each under one of its roots.
#[salsa::tracked]
fn type_index(db: &dyn Db) -> FxHashMap<Option<Symbol>, Vec<Candidate>> {
    let mut index: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for (position, &item) in scope(db).types.iter().enumerate() {
        let Some(def) = type_def(db, item) else { continue };
        let Ok(widest) = type_set(db, item, vec![Store::ANY; def.params.len()]) else { continue };
        let mut sets = Sets::new(db);
        let Some(params) = parameter_paths(sets.store(), def) else { continue };
        let store = sets.store();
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
fn parameter_paths(store: &mut Store, def: &TypeDef) -> Option<Vec<Vec<(Symbol, usize)>>> {
    let mut paths = vec![None; def.params.len()];
    let mut pending = std::collections::VecDeque::from([(def.body, Vec::new())]);
    while let Some((set, path)) = pending.pop_front().filter(|_| !def.params.is_empty()) {
        let mut below = |name: &str, arity: usize, index: usize| {
            [&path[..], &[(store.symbol(name, arity), index)]].concat()
        };
        match &def.sets[set] {
            Set::Param(_) if path.is_empty() => return None,
            Set::Param(index) => drop(paths[*index].get_or_insert(path)),
            Set::Complement(_) => return None,
            Set::Type { name, args } if *name != def.name && !args.is_empty() => return None,
            _ if path.len() > 16 => return None,
            Set::Construct { name, args } => {
                pending.extend(
                    args.iter()
                        .enumerate()
                        .map(|(index, &arg)| (arg, below(name, args.len(), index))),
                );
            }
            Set::List(element) => pending.push_back((*element, below("cons", 2, 0))),
            Set::Union(parts) | Set::Intersection(parts) => {
                pending.extend(parts.iter().map(|&part| (part, path.clone())))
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
