//! What a request about one document can ask.

use std::{cell::OnceCell, ops::Range};

use gen_lsp_types as lsp;
use pleach_flow::{Analysis, FileId, Place, Report, SourceFile};
use pleach_ide::Occurrence;

use crate::{context::Context, preferences::Preferences};

pub(crate) struct Query<'q, 'a> {
    pub(crate) analysis: &'a Analysis,
    pub(crate) context: &'q Context,
    pub(crate) preferences: &'q Preferences,
    solved: &'q OnceCell<Report<'a>>,
}

impl<'q, 'a> Query<'q, 'a> {
    pub(crate) fn new(
        analysis: &'a Analysis,
        solved: &'q OnceCell<Report<'a>>,
        context: &'q Context,
    ) -> Self {
        Self { analysis, context, preferences: &context.preferences, solved }
    }

    /// Solves the program, if that has not been done yet.
    pub(crate) fn report(&self) -> &Report<'a> {
        self.solved.get_or_init(|| self.analysis.report())
    }

    pub(crate) fn file(&self) -> &SourceFile {
        self.analysis.file(FileId::ROOT)
    }

    pub(crate) fn offset(&self, cursor: &lsp::TextDocumentPositionParams) -> usize {
        self.preferences.encoding.offset(self.file(), cursor.position)
    }

    pub(crate) fn offsets(&self, range: lsp::Range) -> Range<usize> {
        self.preferences.encoding.offsets(self.file(), range)
    }

    pub(crate) fn name_at(&self, cursor: &lsp::TextDocumentPositionParams) -> Option<Occurrence> {
        pleach_ide::name_at(self.analysis, self.offset(cursor))
    }

    pub(crate) fn range(&self, place: Place) -> lsp::Range {
        self.context.range(self.analysis, place)
    }

    pub(crate) fn location(&self, place: Place) -> lsp::Location {
        self.context.location(self.analysis, place)
    }

    pub(crate) fn edit(&self, replaced: Range<usize>, text: &str) -> lsp::TextEdit {
        let range = self.preferences.encoding.range(self.file(), replaced);
        lsp::TextEdit { range, new_text: text.into() }
    }
}
