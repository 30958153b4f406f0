//! What the directives of a module say.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::{
    remark::Place,
    syntax::{Declaration, Key, Name},
};

pub type ModuleId = usize;

/// Where clauses for `user:` go. Each file without a module has a scope of its own below it, so that
/// scripts in one folder do not mix.
pub(super) const USER: ModuleId = 0;

#[derive(Default)]
pub struct Module {
    pub name: Name,
    /// Whether it is part of `user`.
    pub is_user: bool,
    /// For a module of SWI-Prolog's library, its path there. Only its exports are known.
    pub library: Option<Name>,
    /// The module around a test unit.
    pub parent: Option<ModuleId>,
    /// Whether a file of the project declares it. Otherwise only some of its clauses are seen.
    pub is_declared: bool,
    pub exports: IndexMap<Key, Option<Place>, FxBuildHasher>,
    pub operators: Vec<Declaration>,
    pub imports: Vec<Import>,
    pub declared: FxHashMap<Key, Declared>,
    /// Predicates with these names may exist, and may have clauses that are not seen.
    pub open_names: FxHashSet<Name>,
    /// Predicates with these names may exist.
    pub perhaps_defined: FxHashSet<Name>,
    /// Predicates may exist whose names have one of these as a part, as those of a record do.
    pub stems: Vec<Name>,
    /// Whether any predicate may exist in it that is not seen.
    pub is_incomplete: bool,
    /// Whether any of its predicates may have clauses that are not seen.
    pub is_all_open: bool,
    /// Goals that an expansion may rewrite, by their names.
    pub expanded_goals: FxHashSet<Name>,
}

#[derive(Clone, Default)]
pub struct Declared {
    /// It may have answers that its clauses do not give.
    pub is_open: bool,
    /// It may be called with anything.
    pub is_entry: bool,
    /// It exists even without a clause.
    pub exists: bool,
    /// Prefixed names in its arguments are expanded, so `rdf:type` is an atom.
    pub expands_prefixes: bool,
    /// One for each argument, if it is a meta-predicate.
    pub meta: Vec<Meta>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meta {
    Data,
    /// It gets a module before it.
    Qualified,
    /// That too, and it is called with so many more arguments.
    Goal(usize),
    Grammar,
}

pub struct Import {
    /// `None` for a file that was not found.
    pub source: Option<ModuleId>,
    pub selection: Selection,
    pub is_reexport: bool,
}

pub enum Selection {
    AllExcept(Vec<Key>),
    /// From the name here to the name there.
    Only(FxHashMap<Key, Key>),
}

impl Selection {
    /// The name in the source of what has this name here.
    pub fn original<'a>(&'a self, key: &'a Key) -> Option<&'a Key> {
        match self {
            Self::AllExcept(excepted) => (!excepted.contains(key)).then_some(key),
            Self::Only(names) => names.get(key),
        }
    }
}

impl Module {
    pub fn declare(&mut self, key: Key) -> &mut Declared {
        self.declared.entry(key).or_default()
    }

    pub fn is_open(&self, key: &Key) -> bool {
        self.is_all_open
            || self.open_names.contains(&key.name)
            || self.declared.get(key).is_some_and(|it| it.is_open)
    }

    /// Whether the predicate may exist though it has no clause.
    pub fn may_have(&self, key: &Key) -> bool {
        self.open_names.contains(&key.name) || self.declared.get(key).is_some_and(|it| it.exists)
    }

    /// Whether some declaration may generate it. An import of that name is likelier.
    pub fn may_generate(&self, key: &Key) -> bool {
        self.perhaps_defined.contains(&key.name)
            || self.stems.iter().any(|stem| key.name.contains(&**stem))
    }
}
