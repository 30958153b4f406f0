//! Turns the analysis's places and edits into the client's.

use std::sync::Arc;

use gen_lsp_types::{
    DocumentChange, Edit, Location, OptionalVersionedTextDocumentIdentifier, Range,
    TextDocumentEdit, TextDocumentIdentifier, TextEdit, Uri, WorkspaceEdit,
};
use pleach_flow::{Analysis, Place};

use crate::{documents::Documents, preferences::Preferences};

/// Cheap to clone, so each piece of work has the documents as they were when it was asked for.
#[derive(Clone)]
pub(crate) struct Context {
    pub(crate) documents: Documents,
    pub(crate) preferences: Arc<Preferences>,
}

impl Context {
    pub(crate) fn range(&self, analysis: &Analysis, place: Place) -> Range {
        self.preferences.encoding.range(analysis.file(place.file), place.range())
    }

    pub(crate) fn location(&self, analysis: &Analysis, place: Place) -> Location {
        let uri = self.documents.uri(&analysis.file(place.file).path);
        Location { uri, range: self.range(analysis, place) }
    }

    /// With versions, if the client takes them, so that it can refuse an edit that is out of date.
    pub(crate) fn workspace_edit(&self, by_file: Vec<(Uri, Vec<TextEdit>)>) -> WorkspaceEdit {
        if !self.preferences.versioned_edits {
            let changes = Some(by_file.into_iter().collect());
            return WorkspaceEdit { changes, ..WorkspaceEdit::default() };
        }
        let mut changes = Vec::new();
        for (uri, edits) in by_file {
            let text_document = OptionalVersionedTextDocumentIdentifier {
                version: self.documents.version(&uri),
                text_document_identifier: TextDocumentIdentifier { uri },
            };
            let edits = edits.into_iter().map(Edit::TextEdit).collect();
            changes
                .push(DocumentChange::TextDocumentEdit(TextDocumentEdit { text_document, edits }));
        }
        WorkspaceEdit { document_changes: Some(changes), ..WorkspaceEdit::default() }
    }
}
