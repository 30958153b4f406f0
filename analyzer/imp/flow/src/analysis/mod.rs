//! One program: its files, and the database that follows their text.

mod chunks;
pub(crate) mod deadline;
pub(crate) mod errors;
mod interface;
pub(crate) mod sets;

use std::{
    collections::VecDeque,
    io,
    ops::Range,
    path::{Path, PathBuf},
    sync::{Arc, OnceLock},
};

use pleach_lang::{Span, StaticError};
use rustc_hash::{FxHashMap, FxHashSet};
use salsa::{Durability, Setter};

use self::chunks::{Chunks, Placed};
use crate::{
    base::{
        meter::Stage,
        options::Options,
        source::{FileId, Place, SourceFile, Sources, tidy},
    },
    queries::{
        db::{Chunk, Database, Db, Item, Program},
        items::{main_chunks, source_map},
    },
    summaries::{solver::Solver, table::Summaries},
};

/// A chunk, with all that hangs on it, takes about as much memory as so many states.
const STATES_PER_CHUNK: usize = 20;
/// In states. Without this, a small program would start afresh every few edits.
const TOLERATED_GARBAGE: u64 = 20_000;

/// A file with all that it imports.
pub struct Analysis {
    db: Database,
    /// Outside the database, where no query can reach them.
    summaries: Arc<Summaries>,
    files: Vec<File>,
    /// Imports that could not be read, each at its place.
    import_errors: Vec<(Chunk, StaticError)>,
    unreadable: Vec<PathBuf>,
    /// The size of the database when it was first updated, and so before it held any garbage.
    clean_size: Option<u64>,
    /// Each chunk's file and offset.
    offsets: OnceLock<FxHashMap<Chunk, (FileId, usize)>>,
}

#[derive(Clone)]
struct File {
    source: SourceFile,
    identity: PathBuf,
    chunks: Chunks,
}

/// A file that has been read, and has yet to be split into chunks.
struct Read {
    path: PathBuf,
    identity: PathBuf,
    text: Arc<str>,
}

impl Analysis {
    /// Fails only if the file itself cannot be read. A missing import is a static error.
    pub fn open(path: &Path, sources: &dyn Sources, options: Options) -> io::Result<Self> {
        let db = Database::new(options);
        let main = Chunk::create(&db, pleach_lang::parse(""));
        let _ = Program::builder(main, Vec::new(), 0).durability(Durability::HIGH).new(&db);
        let mut analysis = Self {
            db,
            summaries: Arc::default(),
            files: Vec::new(),
            import_errors: Vec::new(),
            unreadable: Vec::new(),
            clean_size: None,
            offsets: OnceLock::new(),
        };
        analysis.options().meter.clone().during(Stage::Read, || analysis.load(path, sources))?;
        Ok(analysis)
    }

    /// Reads the files again, and cancels the work of all snapshots. What has not changed is not
    /// analysed again, except that the database starts afresh once a third of it may be garbage.
    pub fn updated(mut self, sources: &dyn Sources) -> io::Result<Self> {
        self.cancel();
        self.summaries.start_revision();
        let root = self.file(FileId::ROOT).path.clone();
        let size = self.size();
        // A first solution that was cut short is no measure of the program.
        if self.clean_size.is_none() && self.summaries.is_solved() {
            self.clean_size = Some(size);
        }
        if self.clean_size.is_some_and(|clean| size > clean + clean / 2 + TOLERATED_GARBAGE) {
            let options = self.options().clone();
            drop(self);
            return Self::open(&root, sources, options);
        }
        self.options().meter.clone().during(Stage::Read, || self.load(&root, sources))?;
        Ok(self)
    }

    /// A handle for another thread. Its work unwinds when this analysis is cancelled or updated.
    pub fn snapshot(&self) -> Self {
        Self {
            db: self.db.clone(),
            summaries: Arc::clone(&self.summaries),
            files: self.files.clone(),
            import_errors: self.import_errors.clone(),
            unreadable: self.unreadable.clone(),
            clean_size: self.clean_size,
            offsets: self.offsets.clone(),
        }
    }

    /// Stops the work of all snapshots, and waits until they are dropped.
    pub fn cancel(&mut self) {
        self.db.cancel();
    }

    /// The files that were read, and the imports that could not be.
    pub fn wanted_files(&self) -> impl Iterator<Item = &Path> {
        let read = self.files.iter().map(|file| &*file.source.path);
        read.chain(self.unreadable.iter().map(PathBuf::as_path))
    }

    /// The file that is imported at an offset of the root file.
    pub fn import_at(&self, offset: usize, sources: &dyn Sources) -> Option<FileId> {
        let &Placed { chunk, start } = self.chunks_in(offset..offset).last()?;
        let import = chunk.parsed(&self.db).import()?;
        if offset - start > import.span.end as usize {
            return None;
        }
        let identity = sources.identify(&self.file(FileId::ROOT).path.parent()?.join(import.path));
        self.files.iter().position(|file| file.identity == identity).map(FileId)
    }

    pub(crate) fn db(&self) -> &Database {
        &self.db
    }

    pub(crate) fn summaries(&self) -> &Summaries {
        &self.summaries
    }

    pub(crate) fn solver(&self) -> Solver<'_> {
        Solver::new(&self.db, &self.summaries)
    }

    pub(crate) fn state_count(&self) -> usize {
        self.sets().store().automaton().states().len()
    }

    /// The chunks of the root file that touch a range.
    fn chunks_in(&self, range: Range<usize>) -> &[Placed] {
        self.files[0].chunks.touching(range)
    }

    /// In states.
    fn size(&self) -> u64 {
        (self.state_count() + self.summaries.size() + STATES_PER_CHUNK * self.db.chunks_made())
            as u64
    }

    pub fn options(&self) -> &Options {
        &self.db.shared().options
    }

    pub fn file(&self, file: FileId) -> &SourceFile {
        &self.files[file.0].source
    }

    pub fn files(&self) -> impl Iterator<Item = (FileId, &SourceFile)> {
        self.files.iter().enumerate().map(|(index, file)| (FileId(index), &file.source))
    }

    pub fn text(&self, place: Place) -> &str {
        &self.file(place.file).text[place.range()]
    }

    /// The place of a span from an item's source map.
    pub fn place(&self, item: Item, span: Span) -> Place {
        let is_main = item == Program::get(&self.db).main(&self.db);
        let chunk = if is_main {
            main_chunks(&self.db).get(span.chunk as usize).copied()
        } else {
            Some(item)
        };
        let (file, offset) = chunk.map_or((FileId::ROOT, 0), |chunk| self.offset(chunk));
        Place { file, start: offset + span.start as usize, end: offset + span.end as usize }
    }

    /// A function or a type, without the statements and comments that follow it.
    pub fn item_text(&self, item: Item) -> &str {
        self.text(self.place(item, Span { start: 0, ..source_map(&self.db, item).end }))
    }

    pub fn file_of(&self, item: Item) -> FileId {
        let (file, _) = self.offset(item);
        file
    }

    fn offset(&self, chunk: Chunk) -> (FileId, usize) {
        let offsets = self.offsets.get_or_init(|| {
            let mut offsets = FxHashMap::default();
            for (position, file) in self.files.iter().enumerate() {
                for placed in file.chunks.all() {
                    offsets.insert(placed.chunk, (FileId(position), placed.start));
                }
            }
            offsets
        });
        offsets.get(&chunk).copied().unwrap_or((FileId::ROOT, 0))
    }

    /// Reads the root file and all that it imports, breadth first.
    fn load(&mut self, root: &Path, sources: &dyn Sources) -> io::Result<()> {
        let root = Read {
            path: root.to_owned(),
            identity: sources.identify(root),
            text: sources.read(root)?,
        };
        let mut seen = FxHashSet::from_iter([root.identity.clone()]);
        let mut pending = VecDeque::from([root]);
        let mut old: FxHashMap<PathBuf, File> =
            self.files.drain(..).map(|file| (file.identity.clone(), file)).collect();
        self.import_errors.clear();
        self.unreadable.clear();
        self.offsets.take();
        while let Some(read) = pending.pop_front() {
            let file = self.revise(old.remove(&read.identity), read);
            pending.extend(self.read_imports(&file, sources, &mut seen));
            self.files.push(file);
        }

        let placed = self.files.iter().flat_map(|file| file.chunks.all());
        let chunks: Vec<Chunk> = placed.map(|placed| placed.chunk).collect();
        let root_chunks = self.files[0].chunks.all().len();
        let program = Program::get(&self.db);
        if program.chunks(&self.db) != chunks || program.root_chunks(&self.db) != root_chunks {
            program.set_chunks(&mut self.db).to(chunks);
            program.set_root_chunks(&mut self.db).to(root_chunks);
        }
        Ok(())
    }

    /// Those that have not been seen. One that cannot be read becomes an error.
    fn read_imports(
        &mut self,
        file: &File,
        sources: &dyn Sources,
        seen: &mut FxHashSet<PathBuf>,
    ) -> Vec<Read> {
        let folder = file.source.path.parent().unwrap_or(Path::new(""));
        let mut imported = Vec::new();
        for &Placed { chunk, start } in file.chunks.all() {
            if !file.source.text[start..].starts_with("import") {
                continue;
            }
            let Some(import) = chunk.parsed(&self.db).import() else { continue };
            let path = folder.join(&import.path);
            let identity = sources.identify(&path);
            if seen.contains(&identity) {
                continue;
            }
            let tidied = tidy(&path);
            match sources.read(&path) {
                Ok(text) => {
                    seen.insert(identity.clone());
                    // Through a link, `..` may lead elsewhere than it seems to.
                    let path = if sources.identify(&tidied) == identity { tidied } else { path };
                    imported.push(Read { path, identity, text });
                }
                Err(error) => {
                    let message = format!("cannot read `{}`: {error}", tidied.display());
                    let error = StaticError::new("unresolved-import", import.span, message);
                    self.import_errors.push((chunk, error));
                    self.unreadable.push(path);
                }
            }
        }
        imported
    }

    fn revise(&mut self, old: Option<File>, Read { path, identity, text }: Read) -> File {
        let (old_text, mut chunks) = match old {
            Some(file) if Arc::ptr_eq(&file.source.text, &text) && file.source.path == path => {
                return file;
            }
            Some(file) => (file.source.text, file.chunks),
            None => (Arc::from(""), Chunks::default()),
        };
        chunks.revise(&mut self.db, &old_text, &text);
        File { source: SourceFile::new(path, text), identity, chunks }
    }
}
