//! Tells the user when a file gave the analysis nothing to start from.

use std::path::Path;

use pleach_flow::{Analysis, Diagnostic};

use crate::{outcome::complain, output::terminal::printable};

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
