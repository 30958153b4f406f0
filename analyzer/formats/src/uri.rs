//! Paths as URIs.

use std::path::Path;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};

/// A `file:` URI for an absolute path, and a relative reference for any other.
pub fn uri_of(path: &Path) -> String {
    const ESCAPED: &AsciiSet =
        &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');
    let text = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    let escaped = percent_encode(text.as_bytes(), ESCAPED).to_string();
    if path.is_absolute() {
        format!("file:///{}", escaped.trim_start_matches('/'))
    } else {
        escaped
    }
}
