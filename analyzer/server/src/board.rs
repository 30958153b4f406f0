//! Diagnostics, pushed or pulled. A file's are those of every open program that reads it.

use std::{
    collections::{BTreeMap, BTreeSet, HashSet},
    path::{Path, PathBuf},
};

use gen_lsp_types::{self as lsp, Uri};

use crate::{
    context::Context,
    diagnostics::{ByFile, Stage},
    transport::{Client, Reply},
};

pub(crate) struct Board {
    client: Client,
    by_root: BTreeMap<PathBuf, ByFile>,
    /// The programs whose diagnostics cannot be pulled yet, each with the pulls that wait.
    awaited: BTreeMap<PathBuf, Vec<Reply>>,
    /// The programs that have changed through an import, which the client cannot know.
    unannounced: BTreeSet<PathBuf>,
    /// The files of which the client holds diagnostics that were pushed.
    pushed: HashSet<Uri>,
}

impl Board {
    pub(crate) fn new(client: Client) -> Self {
        Self {
            client,
            by_root: BTreeMap::new(),
            awaited: BTreeMap::new(),
            unannounced: BTreeSet::new(),
            pushed: HashSet::new(),
        }
    }

    pub(crate) fn expect_change(&mut self, root: &Path) {
        self.unannounced.insert(root.to_owned());
    }

    pub(crate) fn await_diagnostics(&mut self, root: &Path) {
        self.awaited.entry(root.to_owned()).or_default();
    }

    pub(crate) fn pull(&mut self, root: &Path, reply: Reply, context: &Context) {
        if let Some(waiting) = self.awaited.get_mut(root) {
            waiting.push(reply);
            return;
        }
        reply.to::<lsp::DocumentDiagnosticRequest>(|| {
            let mut report = lsp::RelatedFullDocumentDiagnosticReport::default();
            report.full_document_diagnostic_report.items = self.of(&context.documents.uri(root));
            Ok(report.into())
        });
    }

    pub(crate) fn post(&mut self, root: &Path, stage: Stage, by_file: ByFile, context: &Context) {
        let preferences = &context.preferences;
        let old = self.by_root.insert(root.to_owned(), by_file.clone()).unwrap_or_default();
        let changed_elsewhere = self.push(&context.documents.uri(root), &old, &by_file, context);

        // A client that cannot be told to pull again gets only the last word.
        if preferences.pulls_diagnostics || stage != Stage::Provisional {
            for reply in self.awaited.remove(root).unwrap_or_default() {
                self.pull(root, reply, context);
            }
        }

        let import_changed = self.unannounced.remove(root);
        if preferences.pulls_diagnostics
            && (stage == Stage::Verdicts || import_changed || changed_elsewhere)
        {
            self.client.ask::<lsp::DiagnosticRefreshRequest>(());
        }
        if import_changed && preferences.refreshes_hints {
            self.client.ask::<lsp::InlayHintRefreshRequest>(());
        }
        if import_changed && preferences.refreshes_tokens {
            self.client.ask::<lsp::SemanticTokensRefreshRequest>(());
        }
    }

    /// Takes back all that was found from a document, which has been closed.
    pub(crate) fn withdraw(&mut self, root: &Path, opened_as: Uri, context: &Context) {
        self.awaited.remove(root);
        self.unannounced.remove(root);
        let old = self.by_root.remove(root).unwrap_or_default();
        let changed_elsewhere = self.push(&opened_as, &old, &ByFile::new(), context);
        if changed_elsewhere && context.preferences.pulls_diagnostics {
            self.client.ask::<lsp::DiagnosticRefreshRequest>(());
        }
    }

    /// Pushes the root file and the others that have changed. Says whether there are such others.
    fn push(&mut self, root: &Uri, old: &ByFile, new: &ByFile, context: &Context) -> bool {
        let mut changed: Vec<&Uri> = old.keys().chain(new.keys()).collect();
        changed.retain(|&uri| uri != root && old.get(uri) != new.get(uri));
        changed.sort_by_key(|uri| &uri.0);
        changed.dedup();
        for uri in &changed {
            self.push_file(uri, context);
        }
        self.push_file(root, context);
        !changed.is_empty()
    }

    fn push_file(&mut self, uri: &Uri, context: &Context) {
        // A client pulls only for the files that it has open, and keeps what was pushed before.
        let version = context.documents.version(uri);
        let is_pulled = version.is_some() && context.preferences.pulls_diagnostics;
        let was_pushed = self.pushed.remove(uri);
        if is_pulled && !was_pushed {
            return;
        }
        let diagnostics = if is_pulled { Vec::new() } else { self.of(uri) };
        if !diagnostics.is_empty() {
            self.pushed.insert(uri.clone());
        }
        let params = lsp::PublishDiagnosticsParams { uri: uri.clone(), version, diagnostics };
        self.client.notify::<lsp::PublishDiagnosticsNotification>(params);
    }

    /// Of two programs that say the same of one place, the one that is surer is heard.
    fn of(&self, uri: &Uri) -> Vec<lsp::Diagnostic> {
        let mut all: Vec<&lsp::Diagnostic> =
            self.by_root.values().filter_map(|by_file| by_file.get(uri)).flatten().collect();
        all.sort_by_key(|it| (it.range.start, it.severity.map(u32::from)));
        let mut seen = HashSet::new();
        all.retain(|it| seen.insert((it.range, &it.code)));
        all.into_iter().cloned().collect()
    }
}
