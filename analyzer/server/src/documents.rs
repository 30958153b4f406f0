//! The editor's buffers, in front of the disk.

use std::{
    collections::BTreeMap,
    io,
    path::{Path, PathBuf},
    sync::Arc,
};

use percent_encoding::percent_decode_str;
use pleach_flow::{Disk, SourceFile, Sources};

use crate::{positions::Encoding, protocol::Change};

#[derive(Clone)]
pub(crate) struct Buffer {
    /// As the client spells it.
    pub(crate) uri: String,
    pub(crate) version: Option<i64>,
    pub(crate) file: Arc<SourceFile>,
}

impl Buffer {
    pub(crate) fn apply(&mut self, change: &Change, encoding: Encoding) {
        let text = &self.file.text;
        let replaced =
            change.range.map_or(0..text.len(), |range| encoding.offsets(&self.file, range));
        let text = [&text[..replaced.start], &change.text, &text[replaced.end..]].concat();
        self.file = Arc::new(SourceFile::new(self.file.path.clone(), text.into()));
    }
}

/// Cheap to clone, so each session has its own.
#[derive(Clone, Default)]
pub(crate) struct Documents {
    /// By the identity of each file.
    pub(crate) buffers: BTreeMap<PathBuf, Buffer>,
    pub(crate) folders: Vec<PathBuf>,
}

impl Documents {
    pub(crate) fn identity(&self, uri: &str) -> PathBuf {
        let open = self.buffers.iter().find(|(_, buffer)| buffer.uri == uri);
        open.map_or_else(|| self.identify(&path_of(uri)), |(identity, _)| identity.clone())
    }

    pub(crate) fn uri(&self, path: &Path) -> String {
        self.buffers
            .get(&self.identify(path))
            .map_or_else(|| pleach_formats::uri_of(path), |buffer| buffer.uri.clone())
    }

    /// The open files, and the programs in the workspace's folders.
    pub(crate) fn programs(&self) -> Vec<PathBuf> {
        let found = self.folders.iter().flat_map(|folder| Disk::programs_in(folder).flatten());
        let mut programs: Vec<_> =
            found.map(|path| self.identify(&path)).chain(self.buffers.keys().cloned()).collect();
        programs.sort();
        programs.dedup();
        programs
    }
}

impl Sources for Documents {
    fn read(&self, path: &Path) -> io::Result<Arc<str>> {
        match self.buffers.get(&self.identify(path)) {
            Some(buffer) => Ok(Arc::clone(&buffer.file.text)),
            None => Ok(Disk::decode(path)?.text.into()),
        }
    }

    fn identify(&self, path: &Path) -> PathBuf {
        Disk.identify(path)
    }
}

/// A document that is no file, such as an untitled one, is known by its whole URI.
pub(crate) fn path_of(uri: &str) -> PathBuf {
    let Some(rest) = uri.strip_prefix("file://") else { return uri.into() };
    let path =
        percent_decode_str(rest.strip_prefix("localhost").unwrap_or(rest)).decode_utf8_lossy();
    let has_drive = cfg!(windows) && path.get(2..3) == Some(":");
    path[usize::from(has_drive)..].into()
}
