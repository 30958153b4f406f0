//! Reads a TPTP problem with the files that it includes.

use std::{
    collections::{BTreeSet, HashSet},
    env,
    ops::Range,
    path::{Path, PathBuf},
};

use indexmap::IndexSet;
use pleach_automata::deep;
use pleach_flow::{Disk, Sources};
use pleach_formats::horn::tptp::{self, Annotated, Include, Statement};
use pleach_notation::{ErrorKind, ReadError};

use super::unreadable_status;
use crate::{input::Input, outcome::Error};

/// Why a problem is not attempted.
pub(super) struct Refusal {
    /// The word for it in the SZS ontology.
    pub(super) status: &'static str,
    pub(super) error: Error,
}

impl Refusal {
    fn bad_include(input: &Input, span: &Range<usize>, message: String) -> Self {
        let error = ReadError { kind: ErrorKind::Malformed, message, span: span.clone() };
        Self { status: "InputError", error: input.error(&error) }
    }
}

/// The names of the formulas to take, unless it is all of them.
type Selection<'a> = Option<BTreeSet<&'a str>>;

/// Each file of a problem, read once. The first is the problem's own.
pub(super) struct Library<'a> {
    problem: &'a Input,
    included: Vec<Input>,
    files: Vec<File>,
}

#[derive(Default)]
struct File {
    /// Positions in `formulas` and `includes`, in the order of the file.
    items: Vec<Item>,
    formulas: Vec<Annotated>,
    names: HashSet<String>,
    /// Each with the position of the file that it names.
    includes: Vec<(Include, usize)>,
}

#[derive(Clone, Copy)]
enum Item {
    Formula(usize),
    Include(usize),
}

/// The formulas that have been taken so far.
#[derive(Default)]
struct Taken<'a> {
    /// The position of a file, and of a formula in it.
    formulas: IndexSet<(usize, usize)>,
    /// Visiting one of these again would add nothing, which also ends cycles.
    visited: HashSet<(usize, Selection<'a>)>,
}

impl<'a> Library<'a> {
    pub(super) fn load(problem: &'a Input) -> Result<Self, Refusal> {
        let mut library = Self { problem, included: Vec::new(), files: Vec::new() };
        let mut identities = IndexSet::from([Disk.identify(&problem.path)]);
        while library.files.len() < identities.len() {
            library.read_next(&mut identities)?;
        }
        library.check_selections()?;
        Ok(library)
    }

    /// Those that the problem has or includes, in order, each once and with its file.
    pub(super) fn formulas(&self) -> Vec<(&Input, &Annotated)> {
        let mut taken = Taken::default();
        self.take(0, None, &mut taken);
        let formulas = taken.formulas.into_iter();
        formulas.map(|(file, at)| (self.input(file), &self.files[file].formulas[at])).collect()
    }

    fn input(&self, file: usize) -> &Input {
        file.checked_sub(1).map_or(self.problem, |position| &self.included[position])
    }

    /// Parses the first file that has only been opened, and opens those that it includes.
    fn read_next(&mut self, identities: &mut IndexSet<PathBuf>) -> Result<(), Refusal> {
        let input = self.input(self.files.len());
        let statements = tptp::read(&input.text).map_err(|error| {
            let status = match error.kind {
                ErrorKind::Malformed => "SyntaxError",
                ErrorKind::Unsupported => "Inappropriate",
                ErrorKind::Limit => "GaveUp",
            };
            Refusal { status, error: input.error(&error) }
        })?;
        let mut file = File::default();
        let mut opened = Vec::new();
        for statement in statements {
            match statement {
                Statement::Formula(formula) => {
                    file.items.push(Item::Formula(file.formulas.len()));
                    file.names.insert(formula.name.clone());
                    file.formulas.push(formula);
                }
                Statement::Include(include) => {
                    let Some(path) = locate(&input.path, &include.path) else {
                        let name = &include.path;
                        let message =
                            format!("cannot find `{name}` beside this file or under $TPTP");
                        return Err(Refusal::bad_include(input, &include.span, message));
                    };
                    let (target, is_new) = identities.insert_full(Disk.identify(&path));
                    if is_new {
                        let refuse = |error| Refusal { status: unreadable_status(&error), error };
                        opened.push(Input::open(&path).map_err(refuse)?);
                    }
                    file.items.push(Item::Include(file.includes.len()));
                    file.includes.push((include, target));
                }
            }
        }
        self.included.extend(opened);
        self.files.push(file);
        Ok(())
    }

    fn check_selections(&self) -> Result<(), Refusal> {
        for (position, file) in self.files.iter().enumerate() {
            for (include, target) in &file.includes {
                for (name, span) in include.only.iter().flatten() {
                    if !self.provides(*target, name) {
                        let message = format!("`{}` has no formula named `{name}`", include.path);
                        return Err(Refusal::bad_include(self.input(position), span, message));
                    }
                }
            }
        }
        Ok(())
    }

    /// Whether a file has or includes a formula of this name.
    fn provides(&self, file: usize, name: &str) -> bool {
        let mut seen = HashSet::from([file]);
        let mut pending = vec![file];
        while let Some(file) = pending.pop() {
            if self.files[file].names.contains(name) {
                return true;
            }
            for (include, target) in &self.files[file].includes {
                let is_selected =
                    include.only.as_ref().is_none_or(|names| names.iter().any(|it| it.0 == name));
                if is_selected && seen.insert(*target) {
                    pending.push(*target);
                }
            }
        }
        false
    }

    fn take<'s>(&'s self, position: usize, selection: Selection<'s>, taken: &mut Taken<'s>) {
        if !taken.visited.insert((position, selection.clone())) {
            return;
        }
        let is_selected = |name: &str| selection.as_ref().is_none_or(|names| names.contains(name));
        let file = &self.files[position];
        for &item in &file.items {
            match item {
                Item::Formula(at) => {
                    if is_selected(&file.formulas[at].name) {
                        taken.formulas.insert((position, at));
                    }
                }
                Item::Include(at) => {
                    let (include, target) = &file.includes[at];
                    let narrowed = match &include.only {
                        Some(names) => {
                            let names = names.iter().map(|(name, _)| &**name);
                            Some(names.filter(|name| is_selected(name)).collect())
                        }
                        None => selection.clone(),
                    };
                    deep(|| self.take(*target, narrowed, taken));
                }
            }
        }
    }
}

fn locate(including: &Path, path: &str) -> Option<PathBuf> {
    let folders = including
        .parent()
        .map(Path::to_owned)
        .into_iter()
        .chain(env::var_os("TPTP").map(PathBuf::from));
    folders.map(|folder| folder.join(path)).find(|path| path.is_file())
}
