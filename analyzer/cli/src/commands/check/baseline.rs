//! The warnings that a project has accepted for now, so that only new ones are shown.
//!
//! A warning is known by its code, its file and the text of its line, so it survives edits elsewhere.

use std::{
    collections::HashMap,
    path::{Component, Path, PathBuf},
};

use pleach_flow::Sources;
use pleach_ide::{Diagnostic, Severity};
use pleach_output::texts::Texts;
use serde::{Deserialize, Serialize};

use crate::{
    files::{Files, unreadable},
    outcome::{Error, Result},
    replace::replace,
};

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Document {
    version: u32,
    warnings: Vec<Entry>,
}

#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Entry {
    /// From the baseline's folder, with `/` between the parts.
    file: String,
    code: String,
    text: String,
}

pub(super) struct Baseline {
    path: PathBuf,
    counts: HashMap<Entry, usize>,
}

impl Baseline {
    pub(super) fn empty(path: &Path) -> Self {
        Self { path: path.to_owned(), counts: HashMap::new() }
    }

    pub(super) fn read(path: &Path) -> Result<Self> {
        let hint = |error| Error::BadInput(format!("{error}\n`--update-baseline` writes one"));
        let text = Files.read(path).map_err(|error| hint(unreadable(path, &error)))?;
        let refuse = |cause: &dyn std::fmt::Display| {
            Error::BadInput(format!("`{}` is no baseline: {cause}", path.display()))
        };
        let document: Document = serde_json::from_str(&text).map_err(|error| refuse(&error))?;
        if document.version != VERSION {
            return Err(refuse(&format!(
                "it has version {}, and this Pleach reads {VERSION}",
                document.version
            )));
        }
        let mut baseline = Self::empty(path);
        document
            .warnings
            .into_iter()
            .for_each(|entry| *baseline.counts.entry(entry).or_default() += 1);
        Ok(baseline)
    }

    /// Replaces an earlier baseline, but no other file.
    pub(super) fn write(&self, mut warnings: Vec<Entry>) -> Result<()> {
        if self.path.metadata().is_ok_and(|it| it.len() > 0) {
            Self::read(&self.path)?;
        }
        warnings.sort();
        let text = serde_json::to_string_pretty(&Document { version: VERSION, warnings })
            .map_err(std::io::Error::from)?
            + "\n";
        replace(&self.path, text.as_bytes()).map_err(|error| {
            Error::BadInput(format!("cannot write `{}`: {error}", self.path.display()))
        })
    }

    /// An error has none, as it cannot be accepted.
    pub(super) fn entry(&self, texts: &dyn Texts, diagnostic: &Diagnostic) -> Option<Entry> {
        let file = texts.file(diagnostic.place.file);
        let line = file.line_range(file.line_of(diagnostic.place.start)).unwrap_or_default();
        (diagnostic.severity != Severity::Error).then(|| Entry {
            file: self.relative(&file.path),
            code: diagnostic.code.into(),
            text: Vec::from_iter(file.text[line].split_whitespace()).join(" "),
        })
    }

    /// Takes out what it has, and says how many warnings those were.
    pub(super) fn remove_known(
        &self,
        texts: &dyn Texts,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> usize {
        let mut seen = HashMap::<Entry, usize>::new();
        let known = diagnostics.extract_if(.., |diagnostic| {
            let Some(entry) = self.entry(texts, diagnostic) else { return false };
            let allowed = self.counts.get(&entry).copied().unwrap_or(0);
            let count = seen.entry(entry).or_default();
            *count += 1;
            *count <= allowed
        });
        known.filter(|diagnostic| diagnostic.severity == Severity::Warning).count()
    }

    fn relative(&self, path: &Path) -> String {
        let identify = |path: &Path| {
            Files.identify(&std::path::absolute(path).unwrap_or_else(|_| path.to_owned()))
        };
        let [own, path] = [&self.path, path].map(identify);
        let folder = own.parent().unwrap_or(&own);
        let shared = folder.components().zip(path.components()).take_while(|(a, b)| a == b).count();
        let upwards = folder.components().skip(shared).map(|_| Component::ParentDir);
        let parts = upwards
            .chain(path.components().skip(shared))
            .map(|it| it.as_os_str().to_string_lossy());
        Vec::from_iter(parts).join("/")
    }
}
