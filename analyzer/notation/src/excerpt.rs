//! Cuts long texts visibly.

/// Enough to recognise a name or a token, and little enough to leave a message on one line.
const EXCERPT_WIDTH: usize = 40;

/// A piece of the user's text, short enough to quote in a message.
pub fn excerpt(text: &str) -> String {
    shorten(text, EXCERPT_WIDTH)
}

/// The text itself if it has at most `width` characters, else its start and an ellipsis.
pub fn shorten(text: &str, width: usize) -> String {
    let mut ends = text.char_indices().map(|(at, _)| at).skip(width.saturating_sub(1));
    match (ends.next(), ends.next()) {
        (Some(end), Some(_)) => format!("{}…", &text[..end]),
        _ => text.to_owned(),
    }
}
