//! Tells the user when a file gave the analysis nothing to start from.

use std::path::{Path, PathBuf};

use pleach_flow::{Analysis, FileId, Sources};
use pleach_ide::Diagnostic;
use pleach_output::terminal::printable;

use crate::{files::Files, outcome::complain};

/// Whether nothing was checked, and no diagnostic says so already.
pub(super) fn is_idle(analysis: &Analysis, diagnostics: &[Diagnostic]) -> bool {
    !analysis.has_entry()
        && !diagnostics.iter().any(|it| it.is_failure() || it.code == Diagnostic::UNUSED_FUNCTION)
}

pub(super) fn note_idle(file: &Path) {
    complain(&printable(&format!(
        "note: nothing was checked in `{}`: it has no top-level statement, and no function that declares a set for each of its parameters",
        file.display()
    )));
}

/// What tells, once all the programs of a `check` are known, which of them are only libraries.
#[derive(Clone)]
pub(super) struct Program {
    pub(super) path: PathBuf,
    pub(super) is_idle: bool,
    has_main_program: bool,
    identity: PathBuf,
    /// Direct or not.
    imports: Vec<PathBuf>,
}

impl Program {
    pub(super) fn new(analysis: &Analysis, diagnostics: &[Diagnostic]) -> Self {
        let path = analysis.file(FileId::ROOT).path.clone();
        let imported = analysis.files().filter(|&(id, _)| id != FileId::ROOT);
        Self {
            is_idle: is_idle(analysis, diagnostics),
            has_main_program: analysis.has_main_program(),
            identity: Files.identify(&path),
            imports: imported.map(|(_, file)| Files.identify(&file.path)).collect(),
            path,
        }
    }

    /// Two files that only import each other do not excuse each other.
    pub(super) fn is_library_of_any(&self, programs: &[Self]) -> bool {
        let is_user = |other: &Self| {
            other.imports.contains(&self.identity)
                && (other.has_main_program || !self.imports.contains(&other.identity))
        };
        !self.has_main_program && programs.iter().any(is_user)
    }
}
