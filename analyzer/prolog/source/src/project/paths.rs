//! Finds the file that a directive names.
//!
//! Aliases are mostly set by running code, so besides the search paths that are written as facts, a
//! file of the project is also found by the end of its path.

use std::path::{Component, Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::syntax::{Form, Name, Term};

const EXTENSIONS: [&str; 3] = ["pl", "prolog", "pro"];
/// The usual names of the folder that a project adds to `library`.
const LIBRARY_FOLDERS: [&str; 3] = ["prolog", "library", "lib"];
/// Aliases may be defined through each other.
const DEEPEST_ALIAS: usize = 4;

/// `alias(path)`, or a path alone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Spec {
    pub(super) alias: Option<Name>,
    pub(super) path: String,
}

impl Spec {
    pub(super) fn of(term: &Term) -> Option<Self> {
        match term.view() {
            (alias, [path]) if !alias.is_empty() => {
                Some(Self { alias: Some(alias.into()), path: segments(path)? })
            }
            _ => Some(Self { alias: None, path: segments(term)? }),
        }
    }
}

/// The text of `a/b/c`, or of an atom or a string.
pub(super) fn segments(term: &Term) -> Option<String> {
    let mut parts = Vec::new();
    let mut rest = term;
    while let ("/", [left, right]) = rest.view() {
        parts.push(right);
        rest = left;
    }
    let texts = [rest].into_iter().chain(parts.into_iter().rev()).map(|part| match &part.form {
        Form::String(text) => Some(&**text),
        _ => part.atom().map(|name| &**name),
    });
    Some(texts.collect::<Option<Vec<_>>>()?.join("/"))
}

#[derive(Clone, Default)]
pub(super) struct Paths {
    /// The project's own files, by their names without the extension.
    by_stem: FxHashMap<String, Vec<PathBuf>>,
    /// What each alias stands for, with the folder of the file that says so.
    aliases: FxHashMap<Name, Vec<(Spec, PathBuf)>>,
}

impl Paths {
    pub(super) fn add_file(&mut self, path: &Path) {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        self.by_stem.entry(stem).or_default().push(path.to_owned());
    }

    /// Says whether it is new.
    pub(super) fn add_alias(&mut self, alias: &Name, spec: Spec, folder: &Path) -> bool {
        let known = self.aliases.entry(alias.clone()).or_default();
        let meaning = (spec, folder.to_owned());
        let is_new = !known.contains(&meaning);
        known.extend(is_new.then_some(meaning));
        is_new
    }

    /// By a relative path or a declared alias, or in a folder that has the alias's name.
    pub(super) fn find(&self, spec: &Spec, folder: &Path) -> Option<PathBuf> {
        if let Some(found) =
            self.places(spec, folder, DEEPEST_ALIAS).into_iter().find_map(|it| with_extension(&it))
        {
            return Some(found);
        }
        let alias = spec.alias.as_deref()?;
        let names = if alias == "library" { &LIBRARY_FOLDERS[..] } else { &[alias] };
        names.iter().find_map(|name| self.ending_in(&Path::new(name).join(&spec.path), folder))
    }

    /// The project's file whose path ends so. Of several, it is the one nearest to the folder.
    pub(super) fn ending_in(&self, end: &Path, folder: &Path) -> Option<PathBuf> {
        let has_extension =
            end.extension().is_some_and(|it| EXTENSIONS.iter().any(|known| it == *known));
        let end = if has_extension { end.with_extension("") } else { end.to_owned() };
        let candidates = self.by_stem.get(&*end.file_name()?.to_string_lossy())?.iter();
        let nearness = |path: &&PathBuf| {
            let shared =
                path.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
            (shared, std::cmp::Reverse(path.components().count()))
        };
        let is_match = |path: &&PathBuf| {
            std::path::absolute(path.with_extension("")).is_ok_and(|it| tidy(&it).ends_with(&end))
        };
        candidates.filter(is_match).max_by_key(nearness).cloned()
    }

    fn places(&self, spec: &Spec, folder: &Path, depth: usize) -> Vec<PathBuf> {
        let Some(alias) = &spec.alias else { return vec![tidy(&folder.join(&spec.path))] };
        let meanings = self.aliases.get(alias).filter(|_| depth > 0).into_iter().flatten();
        let folders =
            meanings.flat_map(|(meaning, folder)| self.places(meaning, folder, depth - 1));
        folders.map(|it| tidy(&it.join(&spec.path))).collect()
    }
}

fn with_extension(path: &Path) -> Option<PathBuf> {
    let extended = EXTENSIONS.iter().map(|extension| path.with_added_extension(extension));
    extended.chain([path.to_owned()]).find(|it| it.is_file())
}

/// Removes `.`, and `..` where it follows a name.
fn tidy(path: &Path) -> PathBuf {
    let mut tidied = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if tidied.file_name().is_some() => _ = tidied.pop(),
            other => tidied.push(other),
        }
    }
    tidied
}
