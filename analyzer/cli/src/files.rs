//! Reads programs from the disk and from standard input.

use std::{
    io,
    path::{Path, PathBuf},
    sync::Arc,
};

use pleach_flow::{Analysis, Disk, Options, Sources};
use pleach_formats::text::Decoded;

use crate::outcome::{Error, Result, complain};

/// The disk, and standard input as `-`.
pub(crate) struct Files;

impl Sources for Files {
    fn read(&self, path: &Path) -> io::Result<Arc<str>> {
        let Decoded { text, guessed } = if path == Path::new("-") {
            Disk::decode_stream(io::stdin(), 0)
        } else {
            Disk::decode(path)
        }?;
        if let Some(encoding) = guessed {
            complain(&format!(
                "note: `{}` is not UTF-8, so it is read as {encoding}",
                path.display()
            ));
        }
        Ok(text.into())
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
    let mut programs = Vec::new();
    for path in paths {
        if !path.is_dir() {
            programs.push(path.clone());
            continue;
        }
        let before = programs.len();
        for program in Disk::programs_in(path) {
            programs.push(program.map_err(|error| unreadable(path, &error))?);
        }
        if programs.len() == before {
            return Err(Error::BadInput(format!("there is no .imp file in `{}`", path.display())));
        }
    }
    Ok(programs)
}
