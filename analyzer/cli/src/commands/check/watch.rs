//! `check --watch`. It polls, which also works on network and container mounts that send no events.

use std::{
    cell::RefCell,
    collections::HashMap,
    fs,
    io::{self, Write},
    path::{Path, PathBuf},
    sync::Arc,
    thread::sleep,
    time::{Duration, SystemTime},
};

use pleach_flow::{Analysis, Options, Sources};
use pleach_output::progress;

use super::{Check, Checked};
use crate::{
    commands::prolog,
    files::{self, Files},
    outcome::{Error, Result, complain},
};

const BETWEEN_POLLS: Duration = Duration::from_millis(200);
/// Lets an editor finish a save that takes several steps.
const SETTLING: Duration = Duration::from_millis(50);

/// Writes a whole report after each change. Ends only if the output is closed.
pub(super) fn run(check: &Check, options: &Options, out: &mut dyn Write) -> Result {
    if check.paths.iter().any(|path| path == Path::new("-")) {
        return Err(Error::BadInput("standard input cannot be watched".into()));
    }
    let mut watched: HashMap<PathBuf, Watched> = HashMap::new();
    loop {
        let (prolog_paths, paths) = &check.paths_by_language();
        let listing = list(paths);
        let prolog_files = || prolog::list(prolog_paths).unwrap_or_default();
        let prolog_listing = prolog_files();
        let mut stamps =
            Vec::from_iter(prolog_listing.iter().map(|path| (path.clone(), Stamp::of(path))));
        let mut old = std::mem::take(&mut watched);
        let mut result_of = |entry: &Entry| {
            let path = entry.clone()?;
            let program = watched.entry(path).or_insert_with_key(|path| match old.remove(path) {
                Some(program) if !program.has_changed() => program,
                program => Watched::new(check, path, program.and_then(|it| it.analysis), options),
            });
            program.checked.clone()
        };
        let mut results: Vec<_> = progress::during(&options.meter, || {
            listing.iter().map(|entry| result_of(entry).map_err(Error::BadInput)).collect()
        });
        drop(old);
        if !prolog_paths.is_empty() {
            results.push(check.check_prolog(prolog_paths, options).map(|(checked, read)| {
                stamps.extend(
                    read.into_iter()
                        .skip(prolog_listing.len())
                        .map(|path| (path.clone(), Stamp::of(&path))),
                );
                checked
            }));
        }
        check.write(results, out)?;
        out.flush()?;
        complain("watching for changes; Ctrl-C stops\n");
        while !watched.values().any(Watched::has_changed)
            && list(paths) == listing
            && !have_changed(&stamps)
            && prolog_files() == prolog_listing
        {
            sleep(BETWEEN_POLLS);
        }
        sleep(SETTLING);
    }
}

/// A program, or why a folder gives none. That may change, so it does not end the watch.
type Entry = std::result::Result<PathBuf, String>;

fn list(paths: &[PathBuf]) -> Vec<Entry> {
    let entries = |path| match files::programs(std::slice::from_ref(path)) {
        Ok(programs) => programs.into_iter().map(Ok).collect(),
        Err(error) => vec![Err(error.to_string())],
    };
    paths.iter().flat_map(entries).collect()
}

struct Watched {
    /// `None` if the program cannot be read.
    analysis: Option<Analysis>,
    checked: std::result::Result<Checked, String>,
    stamps: Vec<(PathBuf, Option<Stamp>)>,
}

impl Watched {
    fn new(check: &Check, path: &Path, old: Option<Analysis>, options: &Options) -> Self {
        let sources = StampedFiles::default();
        let analysis = match old {
            Some(analysis) => analysis.updated(&sources),
            None => Analysis::open(path, &sources, options.clone()),
        };
        let checked = match &analysis {
            Ok(analysis) => check.examine(analysis),
            Err(error) => Err(files::unreadable(path, error)),
        };
        let checked = checked.map_err(|error| error.to_string());
        Self { analysis: analysis.ok(), checked, stamps: sources.0.into_inner() }
    }

    fn has_changed(&self) -> bool {
        have_changed(&self.stamps)
    }
}

fn have_changed(stamps: &[(PathBuf, Option<Stamp>)]) -> bool {
    stamps.iter().any(|(path, stamp)| Stamp::of(path) != *stamp)
}

/// Stamps each file before reading it, so that a save during the analysis is not missed.
#[derive(Default)]
struct StampedFiles(RefCell<Vec<(PathBuf, Option<Stamp>)>>);

impl Sources for StampedFiles {
    fn read(&self, path: &Path) -> io::Result<Arc<str>> {
        self.0.borrow_mut().push((path.to_owned(), Stamp::of(path)));
        Files.read(path)
    }

    fn identify(&self, path: &Path) -> PathBuf {
        Files.identify(path)
    }
}

#[derive(PartialEq)]
struct Stamp {
    length: u64,
    modified: Option<SystemTime>,
    /// Shows a change of permissions, and a replacement that keeps the old time.
    #[cfg(unix)]
    inode: (u64, i64, i64),
}

impl Stamp {
    fn of(path: &Path) -> Option<Self> {
        #[cfg(unix)]
        use std::os::unix::fs::MetadataExt;
        let metadata = fs::metadata(path).ok()?;
        Some(Self {
            length: metadata.len(),
            modified: metadata.modified().ok(),
            #[cfg(unix)]
            inode: (metadata.ino(), metadata.ctime(), metadata.ctime_nsec()),
        })
    }
}
