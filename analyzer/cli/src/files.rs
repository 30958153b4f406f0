//! Reads programs from the disk and from standard input.

use std::{
    ffi::OsString,
    io,
    path::{Path, PathBuf},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
};

use pleach_flow::{Analysis, Disk, Options, Sources};
use pleach_notation::text::Decoded;

use crate::outcome::{Error, Result, complain};

/// The disk, and standard input as `-`.
pub(crate) struct Files;

pub(crate) const PROLOG_EXTENSIONS: &[&str] = &["pl", "plt", "pro", "prolog"];

impl Files {
    pub(crate) fn decode(path: &Path) -> io::Result<Decoded> {
        let decoded = if path == Path::new("-") {
            static IS_TAKEN: AtomicBool = AtomicBool::new(false);
            if IS_TAKEN.swap(true, Ordering::Relaxed) {
                return Err(io::Error::other("standard input is named twice"));
            }
            Disk::decode_stream(io::stdin(), 0)
        } else {
            Disk::decode(path)
        }?;
        if let Some(encoding) = decoded.guessed {
            complain(&format!(
                "note: `{}` is not UTF-8, so it is read as {encoding}",
                path.display()
            ));
        }
        Ok(decoded)
    }
}

impl Sources for Files {
    fn read(&self, path: &Path) -> io::Result<Arc<str>> {
        Ok(Self::decode(path)?.text.into())
    }

    fn identify(&self, path: &Path) -> PathBuf {
        Disk.identify(path)
    }
}

pub(crate) fn open(path: &Path, options: Options) -> Result<Analysis> {
    Analysis::open(path, &Files, options).map_err(|error| unreadable(path, &error))
}

pub(crate) fn unreadable(path: &Path, error: &io::Error) -> Error {
    let message = format!("cannot read `{}`: {error}", path.display());
    if error.kind() == io::ErrorKind::FileTooLarge {
        Error::Limit(message)
    } else {
        Error::BadInput(message)
    }
}

/// The files named, and the `.imp` files in and below the folders named, hidden ones aside.
pub(crate) fn programs(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    with_extensions(paths, &["imp"])
}

pub(crate) fn with_extensions(
    paths: &[PathBuf],
    extensions: &'static [&'static str],
) -> Result<Vec<PathBuf>> {
    let mut programs = Vec::new();
    for path in paths {
        if !path.is_dir() {
            programs.push(path.clone());
            continue;
        }
        let before = programs.len();
        for program in Disk::files_in(path, extensions) {
            programs.push(program.map_err(|error| unreadable(path, &error))?);
        }
        if programs.len() == before {
            return Err(Error::BadInput(format!(
                "there is no .{} file in `{}`",
                extensions[0],
                path.display()
            )));
        }
    }
    Ok(programs)
}

/// Where a file goes, if the arguments have one whose extension is for another command.
pub(crate) fn other_command(mut args: impl Iterator<Item = OsString>) -> Option<String> {
    const FOR_PROGRAMS: &[&str] =
        &["check", "analyze", "run", "collect", "constraints", "explain", "report", "fmt"];
    let command = args.next()?;
    args.find_map(|arg| {
        let extension = Path::new(&arg).extension()?.to_str()?;
        let readers = match extension {
            "imp" => FOR_PROGRAMS,
            "pl" => &["check", "analyze", "explain", "report", "solve"],
            "sc" | "p" | "smt2" => &["solve"],
            "tmb" | "grammar" => &["automata", "rewrite", "transducer"],
            "trs" | "ari" => &["rewrite"],
            "mona" => &["wsks", "automata", "rewrite", "transducer"],
            _ => return None,
        };
        readers
            .iter()
            .all(|&reader| command != reader)
            .then(|| format!("a .{extension} file is for `pleach {}`", readers[0]))
    })
}
