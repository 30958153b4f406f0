//! What the client has declared that it can take.

use gen_lsp_types::{
    CompletionItemKind, DiagnosticTag, MarkupKind, PositionEncodingKind, SemanticTokenTypes,
    SymbolKind,
};
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::positions::Encoding;

pub(crate) struct Preferences {
    pub(crate) encoding: Encoding,
    /// Only if it can also be told to pull again. Verdicts, and what an edit does to other files,
    /// come unasked, so to any other client they are pushed.
    pub(crate) pulls_diagnostics: bool,
    pub(crate) related_information: bool,
    pub(crate) dims_dead_code: bool,
    pub(crate) refreshes_hints: bool,
    pub(crate) refreshes_tokens: bool,
    pub(crate) watches_files: bool,
    pub(crate) markdown: bool,
    pub(crate) nested_symbols: bool,
    pub(crate) action_literals: bool,
    pub(crate) applies_edits: bool,
    pub(crate) versioned_edits: bool,
    pub(crate) prepares_renames: bool,
    pub(crate) parameter_offsets: bool,
    /// Each of these three is empty if the client knows only the kinds of the first protocol.
    pub(crate) completion_kinds: Vec<CompletionItemKind>,
    pub(crate) document_symbol_kinds: Vec<SymbolKind>,
    pub(crate) workspace_symbol_kinds: Vec<SymbolKind>,
    /// Empty if the client has not said.
    pub(crate) token_types: Vec<SemanticTokenTypes>,
}

impl Preferences {
    pub(crate) fn of(capabilities: &Value) -> Self {
        let declared = Declared(capabilities);
        let encodings = declared.list("/general/positionEncodings");
        let has_utf8 = encodings.contains(&PositionEncodingKind::UTF8);

        // In the order that the client prefers.
        let formats: Vec<MarkupKind> = declared.list("/textDocument/hover/contentFormat");
        let format = formats
            .into_iter()
            .find(|it| matches!(it, MarkupKind::Markdown | MarkupKind::PlainText));

        let pulls_diagnostics = declared.has("/textDocument/diagnostic")
            && declared.flag("/workspace/diagnostics/refreshSupport");
        // Before version 3.18 of the protocol, what was declared for pushing held for pulling too.
        let of_diagnostics = |name: &str| {
            let pulled = format!("/textDocument/diagnostic/{name}");
            if pulls_diagnostics && declared.get::<Value>(&pulled).is_some() {
                pulled
            } else {
                format!("/textDocument/publishDiagnostics/{name}")
            }
        };
        let tags = declared.list(&of_diagnostics("tagSupport/valueSet"));

        Self {
            encoding: if has_utf8 { Encoding::Utf8 } else { Encoding::Utf16 },
            pulls_diagnostics,
            related_information: declared.flag(&of_diagnostics("relatedInformation")),
            dims_dead_code: tags.contains(&DiagnosticTag::Unnecessary),
            refreshes_hints: declared.flag("/workspace/inlayHint/refreshSupport"),
            refreshes_tokens: declared.flag("/workspace/semanticTokens/refreshSupport"),
            watches_files: declared.flag("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            markdown: format == Some(MarkupKind::Markdown),
            nested_symbols: declared
                .flag("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            action_literals: declared.has("/textDocument/codeAction/codeActionLiteralSupport"),
            applies_edits: declared.flag("/workspace/applyEdit"),
            versioned_edits: declared.flag("/workspace/workspaceEdit/documentChanges"),
            prepares_renames: declared.flag("/textDocument/rename/prepareSupport"),
            parameter_offsets: declared.flag(
                "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport",
            ),
            completion_kinds: declared.list("/textDocument/completion/completionItemKind/valueSet"),
            document_symbol_kinds: declared.list("/textDocument/documentSymbol/symbolKind/valueSet"),
            workspace_symbol_kinds: declared.list("/workspace/symbol/symbolKind/valueSet"),
            token_types: declared.list("/textDocument/semanticTokens/tokenTypes"),
        }
    }
}

/// Each capability is read by itself, so that a malformed one does not cost the client the others.
struct Declared<'a>(&'a Value);

impl Declared<'_> {
    fn get<T: DeserializeOwned>(&self, pointer: &str) -> Option<T> {
        T::deserialize(self.0.pointer(pointer)?).ok()
    }

    fn has(&self, pointer: &str) -> bool {
        self.0.pointer(pointer).is_some_and(Value::is_object)
    }

    fn flag(&self, pointer: &str) -> bool {
        self.get(pointer).unwrap_or(false)
    }

    fn list<T: DeserializeOwned>(&self, pointer: &str) -> Vec<T> {
        self.get(pointer).unwrap_or_default()
    }
}
