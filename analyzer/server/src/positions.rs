//! Byte offsets, and the client's lines and characters.

use pleach_flow::SourceFile;

use crate::protocol::{Position, Range};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8,
    Utf16,
}

impl Encoding {
    pub(crate) fn length(self, text: &str) -> usize {
        if self == Self::Utf8 || text.is_ascii() { text.len() } else { text.encode_utf16().count() }
    }

    pub(crate) fn position(self, file: &SourceFile, offset: usize) -> Position {
        let line = file.line_of(offset);
        let start = file.line_range(line).map_or(offset, |range| range.start);
        Position { line: line - 1, character: self.length(&file.text[start..offset]) }
    }

    pub(crate) fn range(self, file: &SourceFile, range: std::ops::Range<usize>) -> Range {
        Range { start: self.position(file, range.start), end: self.position(file, range.end) }
    }

    /// A position past the end of its line or of the file is taken as that end, and one inside a
    /// character as its start.
    pub(crate) fn offset(self, file: &SourceFile, position: Position) -> usize {
        let Some(line) = file.line_range(position.line.saturating_add(1)) else {
            return file.text.len();
        };
        let mut units = 0;
        let past = file.text[line.clone()].char_indices().find(|(_, c)| {
            units += if self == Self::Utf8 { c.len_utf8() } else { c.len_utf16() };
            units > position.character
        });
        past.map_or(line.end, |(at, _)| line.start + at)
    }

    pub(crate) fn offsets(self, file: &SourceFile, range: Range) -> std::ops::Range<usize> {
        let start = self.offset(file, range.start);
        start..self.offset(file, range.end).max(start)
    }
}
