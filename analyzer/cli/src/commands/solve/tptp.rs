//! Gathers a TPTP problem from its files.

use std::{
    collections::{BTreeSet, HashSet},
    env,
    path::{Path, PathBuf},
};

use pleach_automata::{Store, deep};
use pleach_flow::{Disk, Sources};
use pleach_formats::{
    ErrorKind, ReadError,
    horn::{
        NamedProblem,
        tptp::{self, Statement},
    },
};

use super::horn::Refusal;
use crate::input::Input;

/// The names of the clauses to take, unless it is all of them.
type Selection = Option<BTreeSet<String>>;

pub(super) fn load(input: &Input, store: &mut Store) -> Result<NamedProblem, Refusal> {
    let mut loader = Loader { store, named: NamedProblem::default(), seen: HashSet::new() };
    loader.seen.insert((Disk.identify(&input.path), None));
    loader.load(input, &None)?;
    Ok(loader.named)
}

struct Loader<'a> {
    store: &'a mut Store,
    named: NamedProblem,
    /// Reading one of these again would add nothing, which also ends cycles.
    seen: HashSet<(PathBuf, Selection)>,
}

impl Loader<'_> {
    fn load(&mut self, input: &Input, selection: &Selection) -> Result<(), Refusal> {
        let refuse = |error| Refusal::new(input, &error);
        let is_taken = |name: &String| selection.as_ref().is_none_or(|names| names.contains(name));
        for statement in tptp::read(&input.text, self.store).map_err(refuse)? {
            match statement {
                Statement::Clause { name, clause } if is_taken(&name) => {
                    if let Some(clause) = clause.map_err(refuse)? {
                        self.named.problem.clauses.push(clause);
                        self.named.names.push(name);
                    }
                }
                Statement::Clause { .. } => {}
                Statement::Include { path, only, span } => {
                    let found = locate(&input.path, &path).ok_or_else(|| {
                        let message =
                            format!("cannot find `{path}` beside this file or under $TPTP");
                        refuse(ReadError { kind: ErrorKind::Malformed, message, span })
                    })?;
                    let only = only
                        .map(|names| names.into_iter().filter(is_taken).collect())
                        .or_else(|| selection.clone());
                    if self.seen.insert((Disk.identify(&found), only.clone())) {
                        let included = Input::open(&found)
                            .map_err(|error| Refusal { error, is_unsupported: false })?;
                        deep(|| self.load(&included, &only))?;
                    }
                }
            }
        }
        Ok(())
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
