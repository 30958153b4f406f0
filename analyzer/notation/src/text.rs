//! Turns the bytes of a file into text, for every reader, and back.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;

/// A few lines are enough to recognise UTF-16.
const SAMPLE_BYTES: usize = 512;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decoded {
    /// Without a byte-order mark.
    pub text: String,
    /// The encoding, if the file does not say what it is and it is not UTF-8.
    pub guessed: Option<&'static str>,
}

/// Follows a byte-order mark, recognises UTF-16 without one, and otherwise takes UTF-8 if the
/// bytes allow it and Windows-1252 if not. Fails on bytes that contradict the mark.
pub fn decode(bytes: Vec<u8>) -> Result<Decoded, String> {
    if let Some((encoding, mark)) = evident_encoding(&bytes) {
        let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
        let text = text.ok_or_else(|| {
            format!("it starts as {} text, but does not go on as such", encoding.name())
        })?;
        return Ok(Decoded { text: text.into_owned(), guessed: None });
    }
    Ok(match String::from_utf8(bytes) {
        Ok(text) => Decoded { text, guessed: None },
        Err(error) => {
            let text = WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into_owned();
            Decoded { text, guessed: Some("Windows-1252") }
        }
    })
}

/// The text as the readers expect it: lines end in LF, and accents are composed. Lines and
/// columns are then those of a file that was saved so.
pub fn normalise(text: &str) -> Cow<'_, str> {
    if text.is_ascii() && !text.contains('\r') {
        return text.into();
    }
    text.replace("\r\n", "\n").replace('\r', "\n").nfc().collect()
}

/// The text in the encoding of `original`, with its byte-order mark if it has one. `None` if
/// [`decode`] would not give the same text back.
pub fn encode_like(original: &[u8], text: &str) -> Option<Vec<u8>> {
    let (encoding, mark) = match evident_encoding(original) {
        Some(evident) => evident,
        None if str::from_utf8(original).is_ok() => (UTF_8, 0),
        None => (WINDOWS_1252, 0),
    };
    let mut bytes = original[..mark].to_vec();
    // encoding_rs reads UTF-16 but does not write it.
    if encoding == UTF_16LE {
        bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes));
    } else if encoding == UTF_16BE {
        bytes.extend(text.encode_utf16().flat_map(u16::to_be_bytes));
    } else {
        bytes.extend_from_slice(&encoding.encode(text).0);
    }
    decode(bytes.clone()).is_ok_and(|decoded| decoded.text == text).then_some(bytes)
}

/// The encoding that the first bytes show, and the length of its mark.
fn evident_encoding(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    Encoding::for_bom(bytes).or_else(|| Some((utf16_by_zeros(bytes)?, 0)))
}

/// Source text is mostly ASCII, which in UTF-16 has a zero in every other byte.
fn utf16_by_zeros(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    for (encoding, high_byte) in [(UTF_16BE, 0), (UTF_16LE, 1)] {
        let zeros = sample.iter().skip(high_byte).step_by(2).filter(|&&byte| byte == 0).count();
        // More than half of the characters, which have two bytes each.
        if zeros * 4 > sample.len() {
            return Some(encoding);
        }
    }
    None
}
