//! The editor's buffers, in front of the disk.
//!
//! A document is known by the path in its URI, however that is spelt. Symbolic links can give one
//! file several paths, and the editor may have more than one of them open.

use std::{
    collections::{BTreeMap, HashSet},
    io,
    path::{Path, PathBuf},
    sync::Arc,
};

use gen_lsp_types::{
    DidChangeTextDocumentParams, TextDocumentContentChangeEvent as Change, TextDocumentItem, Uri,
};
use pleach_flow::{Disk, SourceFile, Sources};

use crate::positions::Encoding;

#[derive(Clone)]
struct Buffer {
    /// As the client spells it.
    uri: Uri,
    identity: PathBuf,
    version: i32,
    file: Arc<SourceFile>,
}

#[derive(Clone, Default)]
pub(crate) struct Documents {
    buffers: BTreeMap<PathBuf, Buffer>,
    /// Each folder of the workspace, with its identity.
    folders: BTreeMap<PathBuf, PathBuf>,
}

impl Documents {
    /// Gives the path by which the document is known.
    pub(crate) fn open(&mut self, document: TextDocumentItem) -> PathBuf {
        let path = path_of(&document.uri);
        let buffer = Buffer {
            uri: document.uri,
            identity: self.identify(&path),
            version: document.version,
            file: Arc::new(SourceFile::new(path.clone(), document.text.into())),
        };
        self.buffers.insert(path.clone(), buffer);
        path
    }

    pub(crate) fn edit(
        &mut self,
        path: &Path,
        params: DidChangeTextDocumentParams,
        encoding: Encoding,
    ) {
        let Some(buffer) = self.buffers.get_mut(path) else { return };
        for change in params.content_changes {
            let text = match change {
                Change::TextDocumentContentChangeWholeDocument(change) => change.text,
                Change::TextDocumentContentChangePartial(change) => {
                    let old = &buffer.file.text;
                    let replaced = encoding.offsets(&buffer.file, change.range);
                    [&old[..replaced.start], &change.text, &old[replaced.end..]].concat()
                }
            };
            buffer.file = Arc::new(SourceFile::new(path.to_owned(), text.into()));
        }
        buffer.version = params.text_document.version;
    }

    pub(crate) fn close(&mut self, path: &Path) {
        self.buffers.remove(path);
    }

    pub(crate) fn add_folder(&mut self, uri: &Uri) {
        if let Some(path) = pleach_notation::path_of(uri.as_ref()) {
            let identity = self.identify(&path);
            self.folders.insert(path, identity);
        }
    }

    pub(crate) fn remove_folder(&mut self, uri: &Uri) {
        self.folders.remove(&path_of(uri));
    }

    /// The path by which a document is known, if it is open.
    pub(crate) fn find(&self, uri: &Uri) -> Option<PathBuf> {
        Some(self.buffer(&path_of(uri))?.file.path.clone())
    }

    /// That of the document that was opened with exactly this URI.
    pub(crate) fn version(&self, uri: &Uri) -> Option<i32> {
        let buffer = self.buffers.get(&path_of(uri))?;
        (buffer.uri == *uri).then_some(buffer.version)
    }

    /// The client's own spelling for an open file, and for another one its place in the workspace.
    pub(crate) fn uri(&self, path: &Path) -> Uri {
        if let Some(buffer) = self.buffer(path) {
            return buffer.uri.clone();
        }
        let identity = self.identify(path);
        for (folder, folder_identity) in &self.folders {
            if let Ok(within) = identity.strip_prefix(folder_identity) {
                return pleach_notation::uri_of(&folder.join(within)).into();
            }
        }
        pleach_notation::uri_of(path).into()
    }

    /// The open files, and the programs in the workspace's folders, each once.
    pub(crate) fn programs(&self) -> Vec<PathBuf> {
        let mut programs: Vec<PathBuf> = self.buffers.keys().cloned().collect();
        for folder in self.folders.keys() {
            programs.extend(Disk::programs_in(folder).flatten());
        }
        let mut seen = HashSet::new();
        programs.retain(|path| seen.insert(self.identify(path)));
        programs
    }

    fn buffer(&self, path: &Path) -> Option<&Buffer> {
        self.buffers.get(path).or_else(|| {
            let identity = self.identify(path);
            self.buffers.values().find(|buffer| buffer.identity == identity)
        })
    }
}

impl Sources for Documents {
    fn read(&self, path: &Path) -> io::Result<Arc<str>> {
        match self.buffer(path) {
            Some(buffer) => Ok(Arc::clone(&buffer.file.text)),
            None => Disk.read(path),
        }
    }

    fn identify(&self, path: &Path) -> PathBuf {
        Disk.identify(path)
    }
}

/// A document that is no file, such as an untitled one, is known by its whole URI.
pub(crate) fn path_of(uri: &Uri) -> PathBuf {
    pleach_notation::path_of(uri.as_ref()).unwrap_or_else(|| PathBuf::from(&uri.0))
}
