//! A file in one of the formats other than `.imp`, and places in it.

use std::{
    cell::OnceCell,
    path::{Path, PathBuf},
    sync::Arc,
};

use pleach_flow::Sources;
use pleach_notation::{ErrorKind, ReadError, text::normalise};
use pleach_output::terminal::printable;

use crate::{
    files::{Files, unreadable},
    outcome::{Error, Result},
};

pub(crate) struct Input {
    pub(crate) path: PathBuf,
    pub(crate) text: Arc<str>,
    line_starts: OnceCell<Vec<usize>>,
}

impl Input {
    /// Reads a file, or standard input for `-`.
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let text = Files.read(path).map_err(|error| unreadable(path, &error))?;
        Ok(Self::new(path.into(), &text))
    }

    /// The value of an option, so that errors in it are reported like those in a file.
    pub(crate) fn option(name: &str, value: &str) -> Self {
        Self::new(name.into(), value)
    }

    fn new(path: PathBuf, text: &str) -> Self {
        Self { path, text: normalise(text).into(), line_starts: OnceCell::new() }
    }

    /// Runs a reader on the text, and gives its error a place.
    pub(crate) fn parse<'a, T>(
        &'a self,
        reader: impl FnOnce(&'a str) -> std::result::Result<T, ReadError>,
    ) -> Result<T> {
        reader(&self.text).map_err(|error| self.error(&error))
    }

    pub(crate) fn error(&self, error: &ReadError) -> Error {
        let message = format!("{}: {}", self.place(error.span.start), printable(&error.message));
        match error.kind {
            ErrorKind::Malformed => Error::BadInput(message),
            ErrorKind::Unsupported | ErrorKind::Limit => Error::Limit(message),
        }
    }

    /// `file:line:column`
    pub(crate) fn place(&self, offset: usize) -> String {
        let (line, column) = self.position(offset);
        format!("{}:{line}:{column}", self.path.display())
    }

    /// The line and the column in characters, both from 1.
    pub(crate) fn position(&self, offset: usize) -> (usize, usize) {
        let starts = self.line_starts.get_or_init(|| {
            [0].into_iter().chain(self.text.match_indices('\n').map(|it| it.0 + 1)).collect()
        });
        let line = starts.partition_point(|&start| start <= offset);
        let start = starts[line - 1];
        (line, 1 + self.text[start..].char_indices().take_while(|it| start + it.0 < offset).count())
    }
}
