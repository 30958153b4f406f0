//! Queries on the whole program. Each has a per-item query in front of it, so that a change to the
//! whole reaches only the items whose own answer changes.

use std::sync::Arc;

use pleach_automata::graph::Graph;
use pleach_lang::{ConstructorReport, TypeReport, Usage, ir::Name};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    db::{Db, Item},
    items::{Outline, outline, scope, type_def},
};

/// The items in the order in which [`constructors`] numbers them: that of the source.
#[salsa::tracked]
pub(crate) fn constructor_users(db: &dyn Db) -> Vec<Item> {
    let scope = scope(db);
    let (main, functions) = scope.functions.split_at(1);
    [&scope.types[..], functions, main].concat()
}

/// For each of [`constructor_users`]. Through this, the outlines are confirmed once after an edit, not
/// once for each query that reads them all.
#[salsa::tracked(no_eq)]
pub(crate) fn outlines(db: &dyn Db) -> Vec<Arc<Outline>> {
    constructor_users(db).iter().map(|&item| Arc::clone(outline(db, item))).collect()
}

#[salsa::tracked]
pub(crate) fn constructors(db: &dyn Db) -> ConstructorReport {
    let uses: Vec<_> = outlines(db).iter().map(|outline| &outline.constructors[..]).collect();
    pleach_lang::check_constructors(&uses)
}

/// The arity of each constructor that a function projects from. One that nothing builds has none.
#[salsa::tracked]
pub(crate) fn projected_arities(db: &dyn Db, item: Item) -> FxHashMap<Name, usize> {
    let mut arities = FxHashMap::default();
    for used in &outline(db, item).constructors {
        if matches!(used.usage, Usage::Projected(_))
            && let Some(&arity) = all_projected_arities(db).get(&used.name)
        {
            arities.insert(used.name.clone(), arity);
        }
    }
    arities
}

/// Most new constructors leave this as it was, and so every function's own answer.
#[salsa::tracked]
fn all_projected_arities(db: &dyn Db) -> FxHashMap<Name, usize> {
    let ConstructorReport { arities, projected, .. } = constructors(db);
    projected.keys().filter_map(|name| Some((name.clone(), *arities.get(name)?))).collect()
}

/// Numbers types as [`Scope::types`](super::items::Scope::types) does.
#[salsa::tracked]
pub(crate) fn recursive_types(db: &dyn Db) -> (TypeReport, FxHashMap<Item, usize>) {
    let types = &scope(db).types;
    let defs: Vec<_> = types.iter().filter_map(|&item| Some(&**type_def(db, item)?)).collect();
    (pleach_lang::check_types(&defs), types.iter().copied().zip(0..).collect())
}

/// The types that are mutually recursive with one, itself included. `None` if they are invalid.
#[salsa::tracked]
pub(crate) fn type_group(db: &dyn Db, item: Item) -> Option<Vec<Item>> {
    let (report, positions) = recursive_types(db);
    let position = *positions.get(&item)?;
    if !report.is_valid[position] {
        return None;
    }
    let members = &report.groups[report.group_of[position]];
    Some(members.iter().map(|&member| scope(db).types[member]).collect())
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct CallGraph {
    /// The first of each function's mutually recursive partners and itself, if it has any. Calls through
    /// contracts do not count.
    groups: FxHashMap<Item, Item>,
    /// The functions for which unfolding all calls would take more than [`LIGHT_CALLS`] copies.
    heavy: FxHashSet<Item>,
    pub(crate) entries: Vec<Item>,
    /// The functions that no entry calls, however indirectly, in source order.
    pub(crate) unused: Vec<Item>,
    pub(crate) call_sites: usize,
}

/// When calls have to be merged, those of small helpers still stay apart: they cost little, and
/// lose the most by sharing.
const LIGHT_CALLS: usize = 64;

#[salsa::tracked]
pub(crate) fn call_graph(db: &dyn Db) -> CallGraph {
    let functions = &scope(db).functions;
    let positions: FxHashMap<Item, usize> = functions.iter().copied().zip(0..).collect();
    // The main program is first among the functions, but last among the outlines.
    let mut outlines = Vec::from_iter(&outlines(db)[scope(db).types.len()..]);
    outlines.rotate_right(1);
    let graph = Graph::new(functions.len(), |caller| {
        let callees = outlines[caller].calls.iter().map(|callee| positions[callee]);
        callees.filter(|&callee| !outlines[callee].has_contract)
    });
    let entries: Vec<usize> = (0..functions.len()).filter(|&at| outlines[at].is_entry).collect();
    let mut is_used = vec![false; functions.len()];
    for component in graph.components(entries.iter().copied()).iter() {
        for member in component.members() {
            is_used[member] = true;
        }
    }
    let unused = (0..functions.len()).filter(|&at| !is_used[at]).map(|at| functions[at]).collect();

    // Callees come first. A function's weight is the number of copies that unfolding it takes.
    let mut weights = vec![0_usize; functions.len()];
    let mut groups = FxHashMap::default();
    let mut heavy = FxHashSet::default();
    for component in graph.components(0..functions.len()).iter() {
        let mut weight: usize = 1;
        for callee in component.members().flat_map(|member| graph.successors(member)) {
            weight = weight.saturating_add(weights[callee]);
        }
        let first = component.members().min().expect("a component has a member");
        for member in component.members() {
            weights[member] = weight;
            if component.members().len() > 1 {
                groups.insert(functions[member], functions[first]);
            }
            if weight > LIGHT_CALLS {
                heavy.insert(functions[member]);
            }
        }
    }
    CallGraph {
        groups,
        heavy,
        entries: entries.iter().map(|&at| functions[at]).collect(),
        unused,
        call_sites: outlines.iter().map(|outline| outline.calls.len()).sum(),
    }
}

/// Whether two functions are one, or mutually recursive.
pub(crate) fn share_group(db: &dyn Db, a: Item, b: Item) -> bool {
    a == b || call_group(db, a).is_some_and(|group| call_group(db, b) == Some(group))
}

#[salsa::tracked(returns(copy))]
fn call_group(db: &dyn Db, item: Item) -> Option<Item> {
    call_groups(db).get(&item).copied()
}

/// Most new calls leave this as it was.
#[salsa::tracked]
fn call_groups(db: &dyn Db) -> FxHashMap<Item, Item> {
    call_graph(db).groups.clone()
}

#[salsa::tracked(returns(copy))]
pub(crate) fn is_heavy(db: &dyn Db, item: Item) -> bool {
    call_graph(db).heavy.contains(&item)
}
