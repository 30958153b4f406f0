//! Problems in TPTP.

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
use pleach_solver::Verdict;

use super::{
    Answer, Solve, evidence,
    horn::{Signature, outcome},
};
use crate::{
    input::Input,
    outcome::{Error, Result},
};

impl Solve {
    pub(super) fn tptp(&self, input: &Input, store: &mut Store, answer: &mut Answer) -> Result {
        let budget = self.timeout.search_budget();
        let name = self.file.file_stem().unwrap_or_default().display();
        let line = |status: &str| format!("% SZS status {status} for {name}");
        let named = load(input, store).map_err(|Refusal { error, is_unsupported }| {
            if let Error::Limit(_) = error {
                answer.verdict =
                    Some(line(if is_unsupported { "Inappropriate" } else { "GaveUp" }));
            }
            error
        })?;
        if let Some(goal) = &self.goal {
            return self.horn_goal(goal, named, Signature::Open, &budget, store, answer);
        }
        let verdict = self.horn_verdict(&named, &budget, store, answer)?;
        answer.verdict = Some(line(match (evidence::is_derivable(&verdict), &verdict) {
            (Some(true), _) => "Unsatisfiable",
            (Some(false), _) => "Satisfiable",
            (None, Verdict::Unknown(Some(_))) => "Timeout",
            (None, _) => "GaveUp",
        }));
        Ok(outcome(&verdict))
    }
}

/// Why a problem is not attempted.
struct Refusal {
    error: Error,
    is_unsupported: bool,
}

impl Refusal {
    fn new(input: &Input, error: &ReadError) -> Self {
        Self { error: input.error(error), is_unsupported: error.kind == ErrorKind::Unsupported }
    }
}

/// The names of the clauses to take, unless it is all of them.
type Selection = Option<BTreeSet<String>>;

fn load(input: &Input, store: &mut Store) -> std::result::Result<NamedProblem, Refusal> {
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
    fn load(&mut self, input: &Input, selection: &Selection) -> std::result::Result<(), Refusal> {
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
