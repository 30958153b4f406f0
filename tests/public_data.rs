//! The public problems, which are not in the repository but in `../shared`. The tests that use them are
//! ignored by default, and fail if they are asked for without the data.

use std::path::{Path, PathBuf};

#[track_caller]
pub(crate) fn path(name: &str) -> PathBuf {
    shared("data").join(name)
}

/// A folder of `../shared`.
#[track_caller]
pub(crate) fn shared(folder: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared").join(folder);
    assert!(path.is_dir(), "this needs {}, which is not there", path.display());
    path
}

/// The rows of a table of the data, without its heading.
#[track_caller]
pub(crate) fn rows(table: &str) -> Vec<Vec<String>> {
    rows_of(&path(table))
}

#[track_caller]
pub(crate) fn rows_of(table: &Path) -> Vec<Vec<String>> {
    let text = std::fs::read_to_string(table)
        .unwrap_or_else(|error| panic!("cannot read {}: {error}", table.display()));
    let cells = |row: &str| row.split('\t').map(String::from).collect();
    let rows: Vec<_> = text.lines().skip(1).map(cells).collect();
    assert!(!rows.is_empty(), "{} has no rows", table.display());
    rows
}
