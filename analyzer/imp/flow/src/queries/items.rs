//! Queries on single items: their resolved form, and what others need to know.

use std::sync::Arc;

use la_arena::Arena;
use pleach_lang::{
    ConstructorUse, ItemKind, Lowered, Names, SourceMap, StaticError,
    ir::{Expr, Function, Name, Pattern, Set, TypeDef},
};
use rustc_hash::FxHashMap;

use super::db::{Chunk, Database, Db, Header, Item, Program, Untracked};
use crate::base::meter::Stage;

#[salsa::tracked]
pub(crate) fn with_syntax_errors(db: &dyn Db) -> Vec<Chunk> {
    let chunks = Program::get(db).chunks(db);
    chunks.iter().copied().filter(|&chunk| chunk.header(db).has_errors).collect()
}

/// The items of all files. Where two share a name, the first counts.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Scope {
    /// For each [`ItemKind`], with arities.
    by_name: [FxHashMap<Name, (Item, usize)>; 2],
    /// The main program, then the others in source order.
    pub functions: Vec<Item>,
    pub types: Vec<Item>,
    /// Each later definition of a name, with the first.
    pub(crate) duplicates: Vec<(Item, Item)>,
}

impl Scope {
    pub fn function(&self, name: &str) -> Option<Item> {
        self.find(ItemKind::Function, name).map(|(item, _)| item)
    }

    pub fn type_named(&self, name: &str) -> Option<Item> {
        self.find(ItemKind::Type, name).map(|(item, _)| item)
    }

    /// Each name of one kind with its arity, in no particular order.
    pub fn names(&self, kind: ItemKind) -> impl Iterator<Item = (&Name, usize)> {
        self.by_name[kind as usize].iter().map(|(name, &(_, arity))| (name, arity))
    }

    fn find(&self, kind: ItemKind, name: &str) -> Option<(Item, usize)> {
        self.by_name[kind as usize].get(name).copied()
    }
}

impl Names for Scope {
    fn function_arity(&self, name: &str) -> Option<usize> {
        self.find(ItemKind::Function, name).map(|(_, arity)| arity)
    }

    fn type_arity(&self, name: &str) -> Option<usize> {
        self.find(ItemKind::Type, name).map(|(_, arity)| arity)
    }
}

#[salsa::tracked]
pub(crate) fn scope(db: &dyn Db) -> Scope {
    let program = Program::get(db);
    let mut scope = Scope { functions: vec![program.main(db)], ..Scope::default() };
    for &chunk in program.chunks(db) {
        let &Header { ref item, arity, .. } = chunk.header(db);
        let Some((kind, name)) = item.clone() else { continue };
        let &mut (first, _) = scope.by_name[kind as usize].entry(name).or_insert((chunk, arity));
        if first != chunk {
            scope.duplicates.push((chunk, first));
            continue;
        }
        match kind {
            ItemKind::Function => scope.functions.push(chunk),
            ItemKind::Type => scope.types.push(chunk),
        }
    }
    scope
}

/// The chunks that hold the main program's statements.
#[salsa::tracked]
pub(crate) fn main_chunks(db: &dyn Db) -> Vec<Chunk> {
    let program = Program::get(db);
    let root = &program.chunks(db)[..program.root_chunks(db)];
    root.iter().copied().filter(|&chunk| chunk.header(db).has_statements).collect()
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct LoweredItem {
    pub(crate) definition: Definition,
    source_map: Untracked<SourceMap>,
    errors: Untracked<Vec<StaticError>>,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Definition {
    Function(Arc<Function>),
    Type(Arc<TypeDef>),
    /// A stale query can ask about a chunk that has since lost its item.
    None,
}

#[salsa::tracked]
pub(crate) fn lowered(db: &dyn Db, item: Item) -> LoweredItem {
    db.meter().during(Stage::Lower, || lower(db, item))
}

fn lower(db: &dyn Db, item: Item) -> LoweredItem {
    fn wrap<T>(lowered: Lowered<T>, kind: fn(Arc<T>) -> Definition) -> LoweredItem {
        LoweredItem {
            definition: kind(Arc::new(lowered.item)),
            source_map: Untracked::new(lowered.source_map),
            errors: Untracked::new(lowered.errors),
        }
    }
    let scope = scope(db);
    if item == scope.functions[0] {
        let chunks: Vec<_> = main_chunks(db).iter().map(|&chunk| chunk.parsed(db)).collect();
        return wrap(pleach_lang::lower_main(&chunks, scope), Definition::Function);
    }
    let parsed = item.parsed(db);
    if let Some(function) = pleach_lang::lower_function(parsed, scope) {
        return wrap(function, Definition::Function);
    }
    if let Some(def) = pleach_lang::lower_type(parsed, scope) {
        return wrap(def, Definition::Type);
    }
    LoweredItem {
        definition: Definition::None,
        source_map: Untracked::new(SourceMap::default()),
        errors: Untracked::new(Vec::new()),
    }
}

/// An item that is no function reads as an empty one.
pub(crate) fn function(db: &dyn Db, item: Item) -> &Arc<Function> {
    static EMPTY: std::sync::LazyLock<Arc<Function>> = std::sync::LazyLock::new(Arc::default);
    match &lowered(db, item).definition {
        Definition::Function(function) => function,
        _ => &EMPTY,
    }
}

pub(crate) fn type_def(db: &dyn Db, item: Item) -> Option<&Arc<TypeDef>> {
    match &lowered(db, item).definition {
        Definition::Type(def) => Some(def),
        _ => None,
    }
}

pub(crate) fn source_map(db: &Database, item: Item) -> &SourceMap {
    lowered(db, item).source_map.get(db)
}

pub(crate) fn lowering_errors(db: &Database, item: Item) -> &[StaticError] {
    lowered(db, item).errors.get(db)
}

/// What the whole-program queries need of an item. Most edits leave it as it was.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Outline {
    pub(crate) constructors: Vec<ConstructorUse>,
    /// For each of `constructors`, the ways in which its name is used here.
    pub(crate) roles: Vec<Roles>,
    /// One entry for each call.
    pub calls: Vec<Item>,
    /// What the names of calls and of types mean, sorted. Queries read these instead of the whole
    /// scope, so that a new item elsewhere leaves them alone.
    names: [Vec<(Name, Item)>; 2],
    pub is_entry: bool,
    /// An entry that declares its result, so that callers do not look inside it.
    pub(crate) has_contract: bool,
}

impl Outline {
    pub(crate) fn resolve(&self, kind: ItemKind, name: &Name) -> Option<Item> {
        let names = &self.names[kind as usize];
        let at = names.binary_search_by_key(&name, |(name, _)| name).ok()?;
        let (_, item) = names[at];
        Some(item)
    }
}

/// What each name means, sorted. Those that mean nothing are left out.
fn resolved(scope: &Scope, kind: ItemKind, mut names: Vec<&Name>) -> Vec<(Name, Item)> {
    names.sort_unstable();
    names.dedup();
    let mut resolved = Vec::new();
    for name in names {
        if let Some((item, _)) = scope.find(kind, name) {
            resolved.push((name.clone(), item));
        }
    }
    resolved
}

fn used_types(scope: &Scope, sets: &Arena<Set>) -> Vec<(Name, Item)> {
    let mut names = Vec::new();
    for set in sets.values() {
        if let Set::Type { name, .. } = set {
            names.push(name);
        }
    }
    resolved(scope, ItemKind::Type, names)
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Roles {
    pub(crate) built: bool,
    pub(crate) taken_apart: bool,
    pub(crate) in_set: bool,
}

#[salsa::tracked]
pub(crate) fn outline(db: &dyn Db, item: Item) -> Arc<Outline> {
    Arc::new(match &lowered(db, item).definition {
        Definition::Function(function) => function_outline(scope(db), function),
        Definition::Type(def) => type_outline(scope(db), def),
        Definition::None => Outline::default(),
    })
}

fn type_outline(scope: &Scope, def: &TypeDef) -> Outline {
    let constructors = def.constructor_uses();
    let roles = vec![Roles { in_set: true, ..Roles::default() }; constructors.len()];
    let names = [Vec::new(), used_types(scope, &def.sets)];
    Outline { constructors, roles, names, ..Outline::default() }
}

fn function_outline(scope: &Scope, function: &Function) -> Outline {
    let mut roles: FxHashMap<&Name, Roles> = FxHashMap::default();
    let mut called = Vec::new();
    for expr in function.exprs.values() {
        match expr {
            Expr::Construct { name, .. } => roles.entry(name).or_default().built = true,
            Expr::Project { name, .. } => roles.entry(name).or_default().taken_apart = true,
            Expr::Call { name, .. } => called.push(name),
            _ => {}
        }
    }
    for pattern in function.patterns.values() {
        if let Pattern::Construct { name, .. } = pattern {
            roles.entry(name).or_default().taken_apart = true;
        }
    }
    for set in function.sets.values() {
        if let Set::Construct { name, .. } = set {
            roles.entry(name).or_default().in_set = true;
        }
    }
    let constructors = function.constructor_uses();
    let roles = constructors.iter().map(|used| roles[&used.name]).collect();
    let calls = called.iter().filter_map(|name| scope.function(name)).collect();
    let names = [resolved(scope, ItemKind::Function, called), used_types(scope, &function.sets)];
    let is_entry = function.is_entry();
    Outline {
        constructors,
        roles,
        calls,
        names,
        is_entry,
        has_contract: is_entry && function.result.is_some(),
    }
}
