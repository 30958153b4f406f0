//! Files, and places in them.

use std::{
    io,
    ops::Range,
    path::{Component, Path, PathBuf},
    sync::{Arc, OnceLock},
};

/// Where the text of files comes from: the disk, an editor's buffers, or a test.
pub trait Sources {
    fn read(&self, path: &Path) -> io::Result<Arc<str>>;

    /// Equal for two paths to one file.
    fn identify(&self, path: &Path) -> PathBuf {
        tidy(path)
    }
}

/// One file that imports nothing.
impl Sources for &str {
    fn read(&self, _: &Path) -> io::Result<Arc<str>> {
        Ok((*self).into())
    }

    fn identify(&self, _: &Path) -> PathBuf {
        PathBuf::new()
    }
}

/// Removes `.`, and `..` where it follows a name.
pub(crate) fn tidy(path: &Path) -> PathBuf {
    let mut tidied = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if tidied.file_name().is_some() => {
                tidied.pop();
            }
            other => tidied.push(other),
        }
    }
    tidied
}

/// A file's position among an analysis's files. The root file is first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(pub usize);

impl FileId {
    pub const ROOT: Self = Self(0);
}

/// A range of bytes in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Place {
    pub file: FileId,
    pub start: usize,
    pub end: usize,
}

impl Place {
    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }

    pub fn contains(self, other: Self) -> bool {
        self.file == other.file && self.start <= other.start && other.end <= self.end
    }
}

/// Counted from 1, the column in characters. A letter with its accents is one, however it is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

#[derive(Clone, Debug)]
pub struct SourceFile {
    pub path: PathBuf,
    pub text: Arc<str>,
    line_starts: OnceLock<Vec<usize>>,
}

impl SourceFile {
    pub fn new(path: PathBuf, text: Arc<str>) -> Self {
        Self { path, text, line_starts: OnceLock::new() }
    }

    pub fn position(&self, offset: usize) -> Position {
        let line = self.line_of(offset);
        let before = &self.text[self.line_starts()[line - 1]..offset];
        Position { line, column: 1 + pleach_lang::normalize(before).chars().count() }
    }

    pub fn line_of(&self, offset: usize) -> usize {
        self.line_starts().partition_point(|&start| start <= offset)
    }

    /// The bytes of a line, without its ending.
    pub fn line_range(&self, line: usize) -> Option<Range<usize>> {
        let start = *self.line_starts().get(line.checked_sub(1)?)?;
        let end = self.line_starts().get(line).copied().unwrap_or(self.text.len());
        Some(start..start + self.text[start..end].trim_end_matches(['\r', '\n']).len())
    }

    /// That of the first line, for new lines to match.
    pub fn line_ending(&self) -> &str {
        match (self.line_range(1), self.line_range(2)) {
            (Some(first), Some(second)) => &self.text[first.end..second.start],
            _ => "\n",
        }
    }

    /// A line ends at LF, CRLF or CR.
    fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            let bytes = self.text.as_bytes();
            let mut starts = vec![0];
            for at in memchr::memchr2_iter(b'\n', b'\r', bytes) {
                if !bytes[at..].starts_with(b"\r\n") {
                    starts.push(at + 1);
                }
            }
            starts
        })
    }
}
