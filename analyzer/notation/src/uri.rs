//! Paths as URIs, and back.

use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};

/// A `file:` URI for an absolute path, and a relative reference for any other.
pub fn uri_of(path: &Path) -> String {
    const ESCAPED: &AsciiSet =
        &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');
    let mut escaped = percent_encode(path.as_os_str().as_encoded_bytes(), ESCAPED).to_string();
    if cfg!(windows) {
        escaped = escaped.replace("%5C", "/");
    }
    if path.is_absolute() {
        format!("file:///{}", escaped.trim_start_matches('/'))
    } else {
        escaped
    }
}

/// The path in a `file:` URI (RFC 8089). `None` for another scheme, or another machine.
pub fn path_of(uri: &str) -> Option<PathBuf> {
    let (scheme, mut path) = uri.split_once(':')?;
    if !scheme.eq_ignore_ascii_case("file") {
        return None;
    }
    if let Some(after_slashes) = path.strip_prefix("//") {
        let (host, rest) = after_slashes.split_at(after_slashes.find('/')?);
        if host.is_empty() || host.eq_ignore_ascii_case("localhost") {
            path = rest;
        } else if !cfg!(windows) {
            // Only Windows has paths of the form `//host/share`.
            return None;
        }
    }
    Some(from_bytes(percent_decode_str(path).collect()))
}

#[cfg(unix)]
fn from_bytes(bytes: Vec<u8>) -> PathBuf {
    use std::{ffi::OsString, os::unix::ffi::OsStringExt};
    OsString::from_vec(bytes).into()
}

#[cfg(not(unix))]
fn from_bytes(bytes: Vec<u8>) -> PathBuf {
    let path = String::from_utf8_lossy(&bytes);
    let has_drive = path.starts_with('/') && path.get(2..3) == Some(":");
    if has_drive { path[1..].into() } else { path[..].into() }
}
