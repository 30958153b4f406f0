//! Reads programs from the disk and from standard input.

use std::{
    io::{self, Read},
    path::{Path, PathBuf},
    sync::Arc,
};

use pleach_flow::{Analysis, Options, Sources};
use pleach_formats::text::{Decoded, decode};

use crate::outcome::{Error, Result, complain};

const LARGEST_FILE: u64 = 256 << 20;

pub(crate) struct Disk;

impl Sources for Disk {
    fn read(&self, path: &Path) -> io::Result<Arc<str>> {
        let mut bytes = Vec::new();
        if path == Path::new("-") {
            io::stdin().take(LARGEST_FILE + 1).read_to_end(&mut bytes)?;
        } else {
            let file = std::fs::File::open(path)?;
            bytes.reserve(file.metadata()?.len().min(LARGEST_FILE) as usize + 1);
            file.take(LARGEST_FILE + 1).read_to_end(&mut bytes)?;
        }
        if bytes.len() as u64 > LARGEST_FILE {
            return Err(io::Error::new(io::ErrorKind::FileTooLarge, "it is larger than 256 MiB"));
        }
        let Decoded { text, guessed } = decode(bytes).map_err(io::Error::other)?;
        if let Some(encoding) = guessed {
            complain(&format!(
                "note: `{}` is not UTF-8, so it is read as {encoding}",
                path.display()
            ));
        }
        Ok(text.into())
    }

    fn identify(&self, path: &Path) -> PathBuf {
        path.canonicalize().unwrap_or_else(|_| path.to_owned())
    }
}

pub(crate) fn open(path: &Path, options: Options) -> Result<Analysis> {
    Analysis::open(path, &Disk, options).map_err(|error| unreadable(path, &error))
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
        let is_shown = |entry: &walkdir::DirEntry| {
            entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
        };
        for entry in
            walkdir::WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(is_shown)
        {
            let entry = entry.map_err(|error| unreadable(path, &error.into()))?.into_path();
            if entry.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("imp"))
                && entry.is_file()
            {
                programs.push(entry);
            }
        }
        if programs.len() == before {
            return Err(Error::BadInput(format!("there is no .imp file in `{}`", path.display())));
        }
    }
    Ok(programs)
}
