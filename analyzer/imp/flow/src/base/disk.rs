//! Files on the disk.

use std::{
    io::{self, Read},
    path::{Path, PathBuf},
    sync::Arc,
};

use pleach_notation::text::{Decoded, decode};

use super::source::{Sources, tidy};

/// Larger files are refused, so that a device or a wrong path cannot fill the memory.
const LARGEST_FILE: u64 = 64 << 20;

pub struct Disk;

impl Disk {
    pub fn decode(path: &Path) -> io::Result<Decoded> {
        let file = std::fs::File::open(path)?;
        let expected = file.metadata()?.len();
        Self::decode_stream(file, expected)
    }

    pub fn decode_stream(stream: impl Read, expected_bytes: u64) -> io::Result<Decoded> {
        let too_large = || io::Error::new(io::ErrorKind::FileTooLarge, "it is larger than 64 MiB");
        if expected_bytes > LARGEST_FILE {
            return Err(too_large());
        }
        let mut bytes = Vec::with_capacity(expected_bytes as usize + 1);
        stream.take(LARGEST_FILE + 1).read_to_end(&mut bytes)?;
        if bytes.len() as u64 > LARGEST_FILE {
            return Err(too_large());
        }
        decode(bytes).map_err(io::Error::other)
    }

    /// The `.imp` files in and below a folder, hidden ones aside, in order.
    pub fn programs_in(folder: &Path) -> impl Iterator<Item = io::Result<PathBuf>> + use<> {
        Self::files_in(folder, &["imp"])
    }

    pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
        path.extension().is_some_and(|own| extensions.iter().any(|it| own.eq_ignore_ascii_case(it)))
    }

    /// The same for the files with any of these extensions.
    pub fn files_in(
        folder: &Path,
        extensions: &'static [&'static str],
    ) -> impl Iterator<Item = io::Result<PathBuf>> + use<> {
        let is_shown = |entry: &walkdir::DirEntry| {
            entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
        };
        let is_program =
            move |path: &PathBuf| Self::has_extension(path, extensions) && path.is_file();
        let entries =
            walkdir::WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(is_shown);
        entries
            .map(|entry| Ok(entry?.into_path()))
            .filter(move |path| path.as_ref().map_or(true, is_program))
    }
}

impl Sources for Disk {
    fn read(&self, path: &Path) -> io::Result<Arc<str>> {
        Ok(Self::decode(path)?.text.into())
    }

    /// A file that does not exist yet is known by its folder's identity and its name.
    fn identify(&self, path: &Path) -> PathBuf {
        let in_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
        path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| tidy(path))
    }
}
