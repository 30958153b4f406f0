//! One program: its files, and the database that follows their text.

mod chunks;
mod interface;

use std::{
    io,
    path::{Path, PathBuf},
    sync::{Arc, OnceLock, atomic::Ordering},
    time::Instant,
};

use pleach_lang::{Span, StaticError};
use rustc_hash::{FxHashMap, FxHashSet};
use salsa::{Durability, Setter};

use self::chunks::Chunks;
use crate::{
    FileId, Meter, Place, SourceFile, Sources, Stage,
    db::{Chunk, Database, Db, Item, Program},
    items::{main_chunks, source_map},
    source::tidy,
};

#[derive(Clone, Debug)]
pub struct Options {
    /// Textbook set-based analysis, in place of the sharper default.
    pub classic: bool,
    /// Multiplies every limit on work.
    pub budget: u64,
    /// After this, no more is proved, searched for or run. Soon after it, other work unwinds to
    /// [`in_time`](crate::in_time).
    pub deadline: Option<Instant>,
    /// Whether failing runs are looked for. Without that, every alarm goes to the proof.
    pub searches: bool,
    pub meter: Arc<Meter>,
}

impl Default for Options {
    fn default() -> Self {
        Self { classic: false, budget: 1, deadline: None, searches: true, meter: Arc::default() }
    }
}

impl Options {
    /// A limit on work, given its usual value.
    pub fn scaled(&self, steps: u64) -> u64 {
        steps.saturating_mul(self.budget)
    }

    /// For one operation on sets, or one cycle of constraints.
    pub(crate) fn solver_steps(&self) -> u64 {
        self.scaled(2_000_000)
    }
}

/// Whether a snapshot's work has unwound only because the analysis was cancelled or updated.
pub fn is_cancellation(cause: &(dyn std::any::Any + Send)) -> bool {
    cause.is::<salsa::Cancelled>()
}

/// A file with all that it imports.
pub struct Analysis {
    pub(crate) db: Database,
    files: Vec<File>,
    /// Imports that could not be read, each at its place.
    pub(crate) import_errors: Vec<(Chunk, StaticError)>,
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

impl Analysis {
    /// Fails only if the file itself cannot be read. A missing import is a static error.
    pub fn open(path: &Path, sources: &dyn Sources, options: Options) -> io::Result<Self> {
        let db = Database::new(options);
        let main = Chunk::create(&db, pleach_lang::parse(""));
        let _ = Program::builder(main, Vec::new(), 0).durability(Durability::HIGH).new(&db);
        let mut analysis = Self {
            db,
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
        const TOLERATED: u64 = 20_000;
        self.cancel();
        self.db.shared().summaries.start_revision();
        let (root, size) = (self.file(FileId::ROOT).path.clone(), self.size());
        // A first solution that was cut short is no measure of the program.
        self.clean_size = self.clean_size.or(self.db.shared().is_solved().then_some(size));
        if self.clean_size.is_some_and(|clean| size > clean + clean / 2 + TOLERATED) {
            let options = self.options().clone();
            drop(self);
            return Self::open(&root, sources, options);
        }
        self.options().meter.clone().during(Stage::Read, || self.load(&root, sources))?;
        Ok(self)
    }

    /// A handle for another thread. Its work unwinds when this analysis is cancelled or updated.
    pub fn snapshot(&self) -> Self {
        let (db, files, import_errors, unreadable) = (
            self.db.clone(),
            self.files.clone(),
            self.import_errors.clone(),
            self.unreadable.clone(),
        );
        Self {
            db,
            files,
            import_errors,
            unreadable,
            clean_size: self.clean_size,
            offsets: self.offsets.clone(),
        }
    }

    /// Stops the work of all snapshots, and waits until they are dropped.
    pub fn cancel(&mut self) {
        salsa::Database::trigger_cancellation(&mut self.db);
    }

    /// The files that were read, and the imports that could not be.
    pub fn wanted_files(&self) -> impl Iterator<Item = &Path> {
        self.files
            .iter()
            .map(|file| &*file.source.path)
            .chain(self.unreadable.iter().map(PathBuf::as_path))
    }

    /// The file that is imported at an offset of the root file.
    pub fn import_at(&self, offset: usize, sources: &dyn Sources) -> Option<FileId> {
        let (chunk, start) = self.chunks_in(offset..offset).last()?;
        let import = chunk
            .parsed(&self.db)
            .import()
            .filter(|import| offset - start <= import.span.end as usize)?;
        let identity = sources.identify(&self.file(FileId::ROOT).path.parent()?.join(import.path));
        self.files.iter().position(|file| file.identity == identity).map(FileId)
    }

    /// The chunks of the root file that touch a range, with their offsets.
    pub(crate) fn chunks_in(
        &self,
        range: std::ops::Range<usize>,
    ) -> impl Iterator<Item = (Chunk, usize)> {
        self.files[0].chunks.touching(range).iter().copied()
    }

    /// In states, with a chunk and all that hangs on it counted as several.
    fn size(&self) -> u64 {
        let shared = self.db.shared();
        (self.state_count()
            + shared.summaries.size()
            + 20 * shared.chunks_made.load(Ordering::Relaxed)) as u64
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
        self.offset(item).0
    }

    fn offset(&self, chunk: Chunk) -> (FileId, usize) {
        let offsets = self.offsets.get_or_init(|| {
            let files = self.files.iter().enumerate();
            files
                .flat_map(|(at, file)| {
                    file.chunks.iter().map(move |(chunk, start)| (chunk, (FileId(at), start)))
                })
                .collect()
        });
        offsets.get(&chunk).copied().unwrap_or((FileId::ROOT, 0))
    }

    fn load(&mut self, root: &Path, sources: &dyn Sources) -> io::Result<()> {
        let mut pending = vec![(root.to_owned(), sources.identify(root), sources.read(root)?)];
        let mut seen = FxHashSet::from_iter([pending[0].1.clone()]);
        let mut old: FxHashMap<PathBuf, File> =
            self.files.drain(..).map(|file| (file.identity.clone(), file)).collect();
        self.import_errors.clear();
        self.unreadable.clear();
        self.offsets.take();
        while let Some((path, identity, text)) = pending.get(self.files.len()).cloned() {
            let file = self.revise(old.remove(&identity), path, identity, text);
            for (chunk, start) in file.chunks.iter() {
                if !file.source.text[start..].starts_with("import") {
                    continue;
                }
                let Some(import) = chunk.parsed(&self.db).import() else { continue };
                let path = file.source.path.parent().unwrap_or(Path::new("")).join(&import.path);
                let identity = sources.identify(&path);
                if seen.contains(&identity) {
                    continue;
                }
                match sources.read(&path) {
                    Ok(text) => {
                        seen.insert(identity.clone());
                        let shown =
                            Some(tidy(&path)).filter(|tidied| sources.identify(tidied) == identity);
                        pending.push((shown.unwrap_or(path), identity, text));
                    }
                    Err(error) => {
                        self.unreadable.push(path.clone());
                        let message = format!("cannot read `{}`: {error}", tidy(&path).display());
                        self.import_errors.push((
                            chunk,
                            StaticError::new("unresolved-import", import.span, message),
                        ));
                    }
                }
            }
            self.files.push(file);
        }
        let chunks: Vec<Chunk> =
            self.files.iter().flat_map(|file| file.chunks.iter().map(|it| it.0)).collect();
        let (program, root_chunks) = (Program::get(&self.db), self.files[0].chunks.iter().len());
        if program.chunks(&self.db) != chunks || program.root_chunks(&self.db) != root_chunks {
            program.set_chunks(&mut self.db).to(chunks);
            program.set_root_chunks(&mut self.db).to(root_chunks);
        }
        Ok(())
    }

    fn revise(
        &mut self,
        old: Option<File>,
        path: PathBuf,
        identity: PathBuf,
        text: Arc<str>,
    ) -> File {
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
