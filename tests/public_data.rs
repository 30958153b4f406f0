//! The public problems, which are not in the repository. Tests and benchmarks use them if they lie
//! beside it.

use std::path::{Path, PathBuf};

pub(crate) fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data").join(name)
}

/// The rows of a table, without its heading. There are none if it is absent.
pub(crate) fn rows(table: &str) -> Vec<Vec<String>> {
    let text = std::fs::read_to_string(path(table)).unwrap_or_else(|_| {
        eprintln!("there is no {}", path(table).display());
        String::new()
    });
    text.lines().skip(1).map(|row| row.split('\t').map(String::from).collect()).collect()
}
