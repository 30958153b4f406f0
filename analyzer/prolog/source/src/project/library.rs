//! What SWI-Prolog's libraries export: from the installed ones if there are any, and from a list.

use std::{
    fs,
    path::{Path, PathBuf},
    sync::{LazyLock, OnceLock},
};

use rustc_hash::{FxHashMap, FxHashSet};

use super::paths;
use crate::syntax::{Declaration, Dialect, Key, Name, Reader, Term};

const LIST: &str = include_str!("../../data/exports.pl");
/// A module's header comes within so many directives.
const MOST_BEFORE_HEADER: usize = 5;

#[derive(Clone, Default)]
pub struct Exports {
    pub predicates: FxHashSet<Key>,
    pub operators: Vec<Declaration>,
    /// Whether it may export more.
    pub is_partial: bool,
}

impl Exports {
    fn add(&mut self, list: &Term) {
        for item in list.items() {
            self.predicates.extend(item.indicated());
            self.operators.extend(Declaration::all_in(item));
        }
    }
}

struct Listed {
    libraries: FxHashMap<Name, Exports>,
    predicates: FxHashSet<Key>,
}

static LISTED: LazyLock<Listed> = LazyLock::new(|| {
    let mut libraries = FxHashMap::<Name, Exports>::default();
    let dialect = Dialect::default();
    let mut reader = Reader::new(LIST);
    while let Some(sentence) = reader.next(&dialect) {
        let sentence = sentence.map_err(|it| it.error).expect("the list of exports is readable");
        if let ("exports", [library, list]) = sentence.term.view() {
            libraries
                .entry(paths::segments(library).unwrap_or_default().into())
                .or_default()
                .add(list);
        }
    }
    let predicates = libraries.values().flat_map(|it| it.predicates.iter().cloned()).collect();
    Listed { libraries, predicates }
});

#[derive(Default)]
pub struct Library {
    folders: OnceLock<Vec<PathBuf>>,
    autoloaded: OnceLock<FxHashSet<Key>>,
}

impl Library {
    pub fn is_built_in(key: &Key) -> bool {
        LISTED.libraries["system"].predicates.contains(key)
    }

    /// Whether Prolog refuses clauses for it.
    pub fn is_protected(key: &Key) -> bool {
        LISTED.libraries["iso"].predicates.contains(key)
    }

    pub fn listed_predicates() -> impl Iterator<Item = &'static Key> {
        ["system", "lists", "apply"].into_iter().flat_map(|name| &LISTED.libraries[name].predicates)
    }

    /// Whether some library has it. Which are loaded on demand differs between versions.
    pub fn has(&self, key: &Key) -> bool {
        LISTED.predicates.contains(key)
            || self.autoloaded.get_or_init(|| self.read_indexes()).contains(key)
    }

    /// `name` is a path such as `http/json`.
    pub fn exports(&self, name: &str) -> Option<Exports> {
        // Libraries move between folders from one version to the next.
        let last = |path: &str| Name::from(path.rsplit('/').next().unwrap_or_default());
        let moved = || {
            LISTED
                .libraries
                .iter()
                .filter(|(path, _)| last(path) == last(name))
                .min_by_key(|it| it.0)
        };
        let listed = LISTED.libraries.get(name).or_else(|| moved().map(|it| it.1));
        let mut installed = self.folders().iter().map(|folder| folder.join(format!("{name}.pl")));
        let Some(text) = installed.find_map(|path| fs::read_to_string(path).ok()) else {
            return listed.cloned();
        };
        let mut exports = listed.cloned().unwrap_or_default();
        let header = header(&text);
        exports.is_partial = listed.is_none() && (header.is_none() || text.contains("reexport("));
        header.iter().for_each(|list| exports.add(list));
        Some(exports)
    }

    fn folders(&self) -> &[PathBuf] {
        self.folders.get_or_init(|| {
            let Some(library) = home().map(|home| home.join("library")) else { return Vec::new() };
            let packages = fs::read_dir(library.join("ext")).into_iter().flatten().flatten();
            let mut folders = vec![library.join("clp"), library];
            folders.extend(packages.map(|entry| entry.path()));
            folders.sort();
            folders
        })
    }

    fn read_indexes(&self) -> FxHashSet<Key> {
        let mut keys = FxHashSet::default();
        let dialect = Dialect::default();
        for text in
            self.folders().iter().filter_map(|it| fs::read_to_string(it.join("INDEX.pl")).ok())
        {
            let mut reader = Reader::new(&text);
            while let Some(sentence) = reader.next(&dialect) {
                if let Ok(sentence) = sentence
                    && let ("index", [name, arity, _, _]) = sentence.term.view()
                {
                    keys.extend(
                        Term::new("/", vec![name.clone(), arity.clone()], &name.span).indicated(),
                    );
                }
            }
        }
        keys
    }
}

/// The export list of a module file.
fn header(text: &str) -> Option<Term> {
    let dialect = Dialect::default();
    let mut reader = Reader::new(text);
    (0..MOST_BEFORE_HEADER).find_map(|_| {
        let term = reader.next(&dialect)?.ok()?.term;
        let (":-", [directive]) = term.view() else { return None };
        let ("module", [_, exports, ..]) = directive.view() else { return None };
        Some(exports.clone())
    })
}

/// The folder that `SWI_HOME_DIR` names, or the one above the `swipl` on the search path.
fn home() -> Option<PathBuf> {
    let is_home = |folder: &Path| folder.join("library/lists.pl").is_file();
    if let Some(named) = std::env::var_os("SWI_HOME_DIR") {
        return Some(PathBuf::from(named)).filter(|it| is_home(it));
    }
    let name = format!("swipl{}", std::env::consts::EXE_SUFFIX);
    let search_path = std::env::var_os("PATH")?;
    let program =
        std::env::split_paths(&search_path).find_map(|it| it.join(&name).canonicalize().ok())?;
    program.ancestors().flat_map(|it| [it.to_owned(), it.join("lib/swipl")]).find(|it| is_home(it))
}
