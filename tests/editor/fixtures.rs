//! The clients, documents and workspaces that the tests of the protocol share.

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::client::Client;

pub(crate) const URI: &str = "untitled:1";
pub(crate) const RISKY: &str = "L := input(list(a))\nprint head(L)\n";

impl Client {
    pub(crate) fn close(&mut self, uri: &str) {
        self.unread.clear();
        self.notify("textDocument/didClose", json!({ "textDocument": { "uri": uri } }));
    }

    /// Waits until so many diagnostics are pushed for a URI.
    pub(crate) fn pushed(&mut self, uri: &str, count: usize) -> Value {
        let mut message = self.wait_for(|it| {
            it["params"]["uri"] == uri
                && it["params"]["diagnostics"].as_array().is_some_and(|all| all.len() == count)
        });
        message["params"]["diagnostics"].take()
    }
}

pub(crate) fn client_with(capabilities: Value) -> Client {
    Client::start(json!({ "capabilities": capabilities })).0
}

/// Takes every optional form of an answer.
pub(crate) fn rich_client() -> Client {
    let literals = json!({ "codeActionKind": { "valueSet": ["quickfix"] } });
    client_with(json!({
        "textDocument": {
            "hover": { "contentFormat": ["markdown", "plaintext"] },
            "publishDiagnostics": { "relatedInformation": true, "tagSupport": { "valueSet": [1] } },
            "documentSymbol": {
                "hierarchicalDocumentSymbolSupport": true,
                "symbolKind": { "valueSet": [12, 23] },
            },
            "codeAction": { "codeActionLiteralSupport": literals },
            "completion": { "completionItemKind": { "valueSet": [20, 22] } },
            "signatureHelp": {
                "signatureInformation": { "parameterInformation": { "labelOffsetSupport": true } },
            },
        },
        "workspace": { "workspaceEdit": { "documentChanges": true } },
    }))
}

/// Each diagnostic's code and severity.
pub(crate) fn codes(diagnostics: &[Value]) -> Vec<(&str, u64)> {
    diagnostics
        .iter()
        .map(|it| (it["code"].as_str().unwrap(), it["severity"].as_u64().unwrap()))
        .collect()
}

/// A folder with some files, a client that has it as its workspace, and the files' URIs.
pub(crate) fn workspace(files: &[(&str, &str)]) -> (TempDir, Client, Vec<String>) {
    let folder = TempDir::new().unwrap();
    let root = folder.path().canonicalize().unwrap();
    let mut uris = Vec::new();
    for (name, text) in files {
        std::fs::write(root.join(name), text).unwrap();
        uris.push(pleach_notation::uri_of(&root.join(name)));
    }
    let params = json!({ "capabilities": {}, "rootUri": pleach_notation::uri_of(&root) });
    (folder, Client::start(params).0, uris)
}
