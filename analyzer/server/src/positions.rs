//! Byte offsets, and the client's lines and characters.

use gen_lsp_types::{Position, Range};
use pleach_flow::SourceFile;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8,
    Utf16,
}

/// The protocol's numbers have 32 bits.
pub(crate) fn narrow(count: usize) -> u32 {
    u32::try_from(count).unwrap_or(u32::MAX)
}

impl Encoding {
    pub(crate) fn length(self, text: &str) -> u32 {
        if self == Self::Utf8 || text.is_ascii() {
            narrow(text.len())
        } else {
            narrow(text.encode_utf16().count())
        }
    }

    pub(crate) fn position(self, file: &SourceFile, offset: usize) -> Position {
        let line = file.line_of(offset);
        let start = file.line_range(line).map_or(offset, |range| range.start);
        Position { line: narrow(line - 1), character: self.length(&file.text[start..offset]) }
    }

    pub(crate) fn range(self, file: &SourceFile, range: std::ops::Range<usize>) -> Range {
        Range { start: self.position(file, range.start), end: self.position(file, range.end) }
    }

    /// A position past the end of its line or of the file is taken as that end, and one inside a
    /// character as its start.
    pub(crate) fn offset(self, file: &SourceFile, position: Position) -> usize {
        let Some(line) = file.line_range((position.line as usize).saturating_add(1)) else {
            return file.text.len();
        };
        let mut units = 0;
        let past = file.text[line.clone()].char_indices().find(|(_, c)| {
            units += if self == Self::Utf8 { c.len_utf8() } else { c.len_utf16() };
            units > position.character as usize
        });
        past.map_or(line.end, |(at, _)| line.start + at)
    }

    pub(crate) fn offsets(self, file: &SourceFile, range: Range) -> std::ops::Range<usize> {
        let start = self.offset(file, range.start);
        start..self.offset(file, range.end).max(start)
    }
}
