//! What `check`, `analyze`, `explain` and `report` do with Prolog.

pub(super) mod analyze;
pub(super) mod explain;

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use pleach_flow::{Disk, Options};
use pleach_ide::{Diagnostic, Severity};
use pleach_output::texts::{Sources, place};
use pleach_prolog::{Analysis, File, Project, Remark};

use crate::{
    files::{self, Files, PROLOG_EXTENSIONS},
    outcome::{Error, Outcome, Result, complain},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Language {
    Imp,
    #[value(alias = "pl")]
    Prolog,
}

/// A file is known by its extension. A folder is Prolog if it has some, and no `.imp` file.
pub(super) fn is_prolog(path: &Path, language: Option<Language>) -> bool {
    match language {
        Some(language) => language == Language::Prolog,
        None if path.is_dir() => {
            Disk::programs_in(path).next().is_none()
                && Disk::files_in(path, PROLOG_EXTENSIONS).any(|it| it.is_ok())
        }
        None => Disk::has_extension(path, PROLOG_EXTENSIONS),
    }
}

/// The files named, and the Prolog files in and below the folders named.
pub(super) fn list(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    files::with_extensions(paths, PROLOG_EXTENSIONS)
}

pub(crate) fn read(path: &Path) -> Result<File> {
    let decoded = Files::decode(path).map_err(|error| files::unreadable(path, &error))?;
    Ok(File {
        path: path.to_owned(),
        text: decoded.text.into(),
        is_utf8: decoded.guessed.is_none(),
    })
}

pub(crate) struct Solved {
    pub(crate) analysis: Analysis,
    pub(crate) sources: Sources,
}

impl Solved {
    pub(super) fn open(paths: &[PathBuf], options: &Options) -> Result<Self> {
        Self::new(list(paths)?.iter().map(|path| read(path)).collect::<Result<_>>()?, options)
    }

    pub(super) fn new(files: Vec<File>, options: &Options) -> Result<Self> {
        if options.classic {
            return Err(Error::BadInput("`--classic` is for .imp programs".into()));
        }
        let project = options.meter.during(pleach_flow::Stage::Parse, || Project::load(files));
        let sources = Sources::of(&project);
        let limits = pleach_prolog::Options { budget: options.budget, deadline: options.deadline };
        let analysis =
            options.meter.during(pleach_flow::Stage::Solve, || Analysis::new(project, limits));
        Ok(Self { analysis, sources })
    }

    /// With how many warnings a comment has silenced.
    pub(crate) fn diagnostics(&mut self) -> (Vec<Diagnostic>, usize) {
        let findings = self.analysis.findings();
        (findings.remarks.into_iter().map(diagnostic).collect(), findings.silenced)
    }

    /// Says so if the sets were given up on.
    pub(super) fn outcome(&self, options: &Options) -> Outcome {
        if !self.analysis.is_cut_short() {
            return Outcome::Success;
        }
        if options.is_past_deadline() {
            complain(
                "note: the time ran out, so some sets are coarse and faults may be missed; `--timeout` allows more",
            );
            return Outcome::Limit;
        }
        complain(
            "note: the budget ran out, so some sets are coarse and faults may be missed; `--budget 10` allows more",
        );
        Outcome::Success
    }
}

pub(crate) fn diagnostic(remark: Remark) -> Diagnostic {
    let severity = if remark.is_warning() { Severity::Warning } else { Severity::Note };
    Diagnostic {
        label: remark.label,
        related: remark.related.into_iter().map(|(at, label)| (place(at), label)).collect(),
        help: remark.help,
        value: remark.value,
        ..Diagnostic::new(remark.code, severity, place(remark.place), remark.message)
    }
}
