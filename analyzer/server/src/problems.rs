//! Diagnostics, pushed or pulled. A file's are those of every open program that reads it.

use std::{
    collections::{BTreeMap, BTreeSet, HashSet},
    path::{Path, PathBuf},
};

use pleach_flow::{Analysis, Diagnostic, FileId, Place, Severity, Sources};
use serde_json::{Value, json};

use crate::{
    documents::Documents,
    protocol::Preferences,
    session::Context,
    transport::{Client, Reply},
};

/// What one session found, by the identity of each file.
pub(crate) struct Problems {
    pub(crate) root: PathBuf,
    pub(crate) session: u64,
    /// Whether these follow earlier ones from the same session.
    pub(crate) are_verdicts: bool,
    pub(crate) by_file: ByFile,
}

type ByFile = BTreeMap<PathBuf, Vec<Value>>;

pub(crate) struct Board<'a> {
    client: &'a Client,
    preferences: Preferences,
    by_root: BTreeMap<PathBuf, ByFile>,
    /// The programs whose session has not reported yet, each with the pulls that wait for it.
    awaited: BTreeMap<PathBuf, Vec<Reply>>,
    /// The programs that have changed through an import, which the client cannot know.
    unannounced: BTreeSet<PathBuf>,
    /// The files of which the client holds diagnostics that were pushed.
    pushed: BTreeSet<PathBuf>,
}

impl<'a> Board<'a> {
    pub(crate) fn new(client: &'a Client, preferences: Preferences) -> Self {
        let (by_root, awaited, unannounced, pushed) = Default::default();
        Self { client, preferences, by_root, awaited, unannounced, pushed }
    }

    pub(crate) fn expect_change(&mut self, root: &Path) {
        self.unannounced.insert(root.to_owned());
    }

    pub(crate) fn await_problems(&mut self, root: &Path) {
        self.awaited.entry(root.to_owned()).or_default();
    }

    pub(crate) fn pull(&mut self, file: PathBuf, reply: Reply) {
        match self.awaited.get_mut(&file) {
            Some(waiting) => waiting.push(reply),
            None => reply.with(|| Ok(json!({ "kind": "full", "items": self.of(&file) }))),
        }
    }

    pub(crate) fn post(
        &mut self,
        Problems { root, are_verdicts, by_file, .. }: Problems,
        documents: &Documents,
    ) {
        let changed_elsewhere = self.replace(&root, by_file, documents);
        self.awaited
            .remove(&root)
            .into_iter()
            .flatten()
            .for_each(|reply| self.pull(root.clone(), reply));
        let was_unannounced = self.unannounced.remove(&root);
        if self.preferences.pulls_diagnostics
            && self.preferences.refreshes_diagnostics
            && (are_verdicts || was_unannounced || changed_elsewhere)
        {
            self.client.ask("workspace/diagnostic/refresh", Value::Null);
        }
        if self.preferences.refreshes_hints && was_unannounced {
            self.client.ask("workspace/inlayHint/refresh", Value::Null);
        }
    }

    pub(crate) fn withdraw(&mut self, root: &Path, documents: &Documents) {
        self.replace(root, ByFile::new(), documents);
        self.by_root.remove(root);
        self.awaited.remove(root);
    }

    /// Pushes what has changed, and says whether any of it lies outside the root file.
    fn replace(&mut self, root: &Path, new: ByFile, documents: &Documents) -> bool {
        let old = self.by_root.insert(root.to_owned(), new.clone()).unwrap_or_default();
        let changed = old
            .keys()
            .chain(new.keys())
            .filter(|&file| file != root && old.get(file) != new.get(file));
        let changed: BTreeSet<&Path> = changed.map(PathBuf::as_path).collect();
        for &file in changed.iter().chain([&root]) {
            // A client pulls only for the files that it has open, and keeps what was pushed before.
            let buffer = documents.buffers.get(file);
            let is_pulled = buffer.is_some() && self.preferences.pulls_diagnostics;
            if !self.pushed.remove(file) && is_pulled {
                continue;
            }
            let diagnostics = if is_pulled { Vec::new() } else { self.of(file) };
            let has_any = !diagnostics.is_empty();
            let mut params = json!({ "uri": documents.uri(file), "diagnostics": diagnostics });
            if let Some(version) = buffer.and_then(|buffer| buffer.version) {
                params["version"] = version.into();
            }
            self.client.notify("textDocument/publishDiagnostics", params);
            self.pushed.extend(has_any.then(|| file.to_owned()));
        }
        !changed.is_empty()
    }

    /// Of two programs that say the same of one place, the one that is surer is heard.
    fn of(&self, file: &Path) -> Vec<&Value> {
        let mut all: Vec<&Value> =
            self.by_root.values().filter_map(|by_file| by_file.get(file)).flatten().collect();
        all.sort_by_key(|it| {
            (
                it["range"]["start"]["line"].as_u64(),
                it["range"]["start"]["character"].as_u64(),
                it["severity"].as_u64(),
            )
        });
        let mut seen = HashSet::new();
        all.retain(|it| seen.insert((&it["range"], &it["code"])));
        all
    }
}

pub(crate) fn by_file(
    analysis: &Analysis,
    context: &Context,
    diagnostics: &[Diagnostic],
) -> ByFile {
    let identities: Vec<_> =
        analysis.files().map(|(_, file)| context.documents.identify(&file.path)).collect();
    let mut by_file = ByFile::new();
    for diagnostic in diagnostics {
        by_file
            .entry(identities[diagnostic.place.file.0].clone())
            .or_default()
            .push(convert(analysis, context, diagnostic));
    }
    by_file
}

pub(crate) fn internal_error() -> Diagnostic {
    let place = Place { file: FileId::ROOT, start: 0, end: 0 };
    Diagnostic::new(
        "internal-error",
        Severity::Error,
        place,
        "the analysis met an internal error; please report it",
    )
}

fn convert(analysis: &Analysis, context: &Context, diagnostic: &Diagnostic) -> Value {
    const MOST_STEPS: usize = 12;
    const UNNECESSARY: u8 = 1;
    // The path starts where the first related place is.
    let steps = diagnostic
        .path
        .iter()
        .filter(|step| diagnostic.related.iter().all(|related| related.0 != step.place));
    let related = diagnostic
        .related
        .iter()
        .cloned()
        .chain(steps.take(MOST_STEPS).map(|step| (step.place, format!("it {}", step.event))));
    let related = related.map(|(place, message)| json!({ "location": context.location(analysis, place), "message": message }));
    let is_dead =
        matches!(diagnostic.code, "unreachable-code" | "unreachable-case" | "unused-function");
    json!({
        "range": context.range(analysis, diagnostic.place),
        "severity": match diagnostic.severity { Severity::Error => 1, Severity::Warning => 2, Severity::Note => 3 },
        "code": diagnostic.code,
        "source": "pleach",
        "message": diagnostic.full_message(analysis),
        "relatedInformation": related.collect::<Vec<_>>(),
        "tags": is_dead.then_some(UNNECESSARY).as_slice(),
    })
}
