//! Which predicate a goal calls.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{
    Project,
    library::Library,
    modules::{ModuleId, Selection},
};
use crate::syntax::{Key, Name};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    /// The position of one of the project's predicates.
    Defined(usize),
    /// A built-in or library predicate, with the library that it was imported from.
    Library(Key, Option<Name>),
    /// It may exist, but its clauses are not seen.
    Unknown,
    Undefined,
}

pub struct Resolver<'p> {
    project: &'p Project,
    /// The positions of each predicate's clauses.
    pub predicates: IndexMap<(ModuleId, Key), Vec<usize>, FxBuildHasher>,
    by_name: FxHashMap<&'p str, Vec<ModuleId>>,
    users: Vec<ModuleId>,
    /// What any module of the project exports. Loading its file at the top level makes that visible to all.
    exported: FxHashSet<&'p Key>,
    known: FxHashMap<(ModuleId, Key), Target>,
}

impl<'p> Resolver<'p> {
    pub fn new(project: &'p Project) -> Self {
        let mut predicates = IndexMap::<_, Vec<_>, _>::default();
        for (position, clause) in project.clauses.iter().enumerate() {
            if let (Some((module, _)), Some(key)) = (&clause.head, clause.key()) {
                predicates.entry((*module, key)).or_default().push(position);
            }
        }
        let mut by_name = FxHashMap::<_, Vec<_>>::default();
        for (position, module) in project.modules.iter().enumerate() {
            by_name.entry(&*module.name).or_default().push(position);
        }
        let users = by_name["user"].clone();
        let exported = project.modules.iter().flat_map(|module| module.exports.keys()).collect();
        Self { project, predicates, by_name, users, exported, known: FxHashMap::default() }
    }

    /// The module that `name:` means. `None` if the project has none of that name, or several.
    pub fn module_named(&self, name: &str, from: ModuleId) -> Option<ModuleId> {
        let modules = &self.project.modules;
        let mut own = std::iter::successors(Some(from), |&it| modules[it].parent);
        own.find(|&it| modules[it].name == name).or_else(|| match self.by_name.get(name)?[..] {
            [first, ..] if modules[first].is_user => Some(first),
            [only] if modules[only].is_declared => Some(only),
            _ => None,
        })
    }

    pub fn resolve(&mut self, module: ModuleId, key: &Key) -> Target {
        if let Some(known) = self.known.get(&(module, key.clone())) {
            return known.clone();
        }
        let target = self.look_up(module, key);
        self.known.insert((module, key.clone()), target.clone());
        target
    }

    /// Whether the project's only reason to think that a predicate exists is an export list.
    pub fn is_only_exported(&self, module: ModuleId, key: &Key) -> bool {
        let mut is_incomplete = self.project.has_foreign_code;
        self.within(module, key, &mut Vec::new(), &mut is_incomplete).is_none()
            && !is_incomplete
            && self.in_user(key).is_none()
            && !Library::is_built_in(key)
    }

    fn look_up(&self, module: ModuleId, key: &Key) -> Target {
        let modules = &self.project.modules;
        let mut is_incomplete = false;
        for scope in std::iter::successors(Some(module), |&it| modules[it].parent) {
            if let Some(target) = self.within(scope, key, &mut Vec::new(), &mut is_incomplete) {
                return target;
            }
        }
        if Library::is_built_in(key) {
            return Target::Library(key.clone(), None);
        }
        // Scripts in one folder need not be loaded together, so another's predicate is only a possibility.
        let shared = self
            .in_user(key)
            .map(|target| if modules[module].is_user { Target::Unknown } else { target });
        let is_exported = self.exported.contains(key);
        match shared {
            Some(Target::Defined(_)) if is_incomplete => Target::Unknown,
            Some(target @ Target::Defined(_)) if !self.project.library.has(key) => target,
            _ if self.project.library.has(key) && !self.is_exported_by_project(key) => {
                Target::Library(key.clone(), None)
            }
            Some(_) => Target::Unknown,
            None if is_incomplete || is_exported || key.name.starts_with('$') => Target::Unknown,
            None => Target::Undefined,
        }
    }

    fn is_exported_by_project(&self, key: &Key) -> bool {
        self.exported.contains(key)
            && self.project.modules.iter().any(|it| it.is_declared && it.exports.contains_key(key))
    }

    fn in_user(&self, key: &Key) -> Option<Target> {
        let mut found = self
            .users
            .iter()
            .filter_map(|&user| self.within(user, key, &mut Vec::new(), &mut false));
        let first = found.next()?;
        Some(if found.all(|other| other == first) { first } else { Target::Unknown })
    }

    /// Among a module's own predicates and its imports. One that is imported by name comes first.
    fn within(
        &self,
        module: ModuleId,
        key: &Key,
        visited: &mut Vec<ModuleId>,
        is_incomplete: &mut bool,
    ) -> Option<Target> {
        let scope = &self.project.modules[module];
        *is_incomplete |= scope.is_incomplete || scope.may_generate(key);
        let own = self.predicates.get_index_of(&(module, key.clone())).map(Target::Defined);
        let own = own.or_else(|| scope.may_have(key).then_some(Target::Unknown));
        let mut imported = None;
        for import in &scope.imports {
            let Some(original) = import.selection.original(key) else { continue };
            let is_by_name = matches!(import.selection, Selection::Only(_));
            let found = match import.source {
                Some(source) if is_by_name || own.is_none() && imported.is_none() => {
                    self.exported_by(source, original, visited, is_incomplete)
                }
                Some(_) => None,
                None => {
                    *is_incomplete = true;
                    None
                }
            };
            if is_by_name {
                // Which of the two stays depends on their order, and on whether it is autoloaded.
                return Some(found.filter(|_| own.is_none()).unwrap_or(Target::Unknown));
            }
            imported = imported.or(found);
        }
        own.or(imported)
    }

    fn exported_by(
        &self,
        module: ModuleId,
        key: &Key,
        visited: &mut Vec<ModuleId>,
        is_incomplete: &mut bool,
    ) -> Option<Target> {
        let scope = &self.project.modules[module];
        if let Some(library) = &scope.library {
            *is_incomplete |= scope.is_incomplete;
            return scope
                .exports
                .contains_key(key)
                .then(|| Target::Library(key.clone(), Some(library.clone())));
        }
        let is_exported = scope.exports.contains_key(key) || !scope.is_declared;
        let mut reexports = scope.imports.iter().filter(|import| import.is_reexport).peekable();
        if !is_exported && reexports.peek().is_none() || visited.contains(&module) {
            return None;
        }
        visited.push(module);
        if is_exported {
            let found = self.within(module, key, visited, is_incomplete);
            return found.or_else(|| scope.is_declared.then_some(Target::Unknown));
        }
        reexports.find_map(|import| {
            let original = import.selection.original(key)?;
            let is_by_name = matches!(import.selection, Selection::Only(_));
            *is_incomplete |= import.source.is_none();
            let found = import
                .source
                .and_then(|source| self.exported_by(source, original, visited, is_incomplete));
            found.or(is_by_name.then_some(Target::Unknown))
        })
    }
}
