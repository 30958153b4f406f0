//! Writes a file whole or not at all.

use std::{
    fs::{self, File, Metadata},
    io::{self, Write},
    path::Path,
};

/// Renames a finished copy over the file, so that an interruption never leaves half of it. A file
/// that exists keeps its owner and permissions.
pub(crate) fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let (target, existing) = match path.canonicalize() {
        Ok(target) => (target.clone(), Some(fs::metadata(target)?)),
        Err(error) if error.kind() == io::ErrorKind::NotFound => (std::path::absolute(path)?, None),
        Err(error) => return Err(error),
    };
    match &existing {
        Some(it) if !it.is_file() => return Err(io::Error::other("it is not a regular file")),
        Some(it) if it.permissions().readonly() => return Err(io::Error::other("it is read-only")),
        _ => {}
    }
    let folder = target.parent().unwrap_or(&target);
    if !folder.is_dir() {
        return Err(io::Error::other("its folder does not exist"));
    }
    let mut copy = match existing {
        Some(_) => tempfile::NamedTempFile::new_in(folder)?,
        // A temporary file is private, but a new file should have the usual permissions.
        None => tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?,
    };
    copy.write_all(bytes)?;
    if let Some(metadata) = existing {
        inherit(copy.as_file(), &metadata)?;
    }
    copy.as_file().sync_all()?;
    copy.persist(&target)?;
    Ok(())
}

fn inherit(copy: &File, original: &Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let owner = |metadata: &Metadata| (metadata.uid(), metadata.gid());
        if owner(&copy.metadata()?) != owner(original) {
            fchown(copy, Some(original.uid()), Some(original.gid()))
                .map_err(|error| io::Error::other(format!("its owner cannot be kept: {error}")))?;
        }
    }
    copy.set_permissions(original.permissions())
}
