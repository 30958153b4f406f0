//! The tokens of HOA, which words share.

use logos::{FilterResult, Lexer, Logos};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"\s+")]
pub(super) enum Token {
    #[regex(r"[\p{L}_][\w-]*:")]
    Header,
    #[regex(r"[\p{L}_][\w.-]*")]
    Name,
    #[regex(r"@[\w-]+")]
    Alias,
    #[regex("[0-9]+")]
    Number,
    #[regex(r#""([^"\\]|\\(.|\n))*""#)]
    String,
    #[regex(r"--[A-Z]+--|[\[\]{}()!&|;]")]
    Mark,
    #[token("/*", comment)]
    Comment,
}

/// Comments nest.
fn comment(lexer: &mut Lexer<'_, Token>) -> FilterResult<(), ()> {
    let rest = lexer.remainder().as_bytes();
    let mut depth = 1;
    let mut length = 0;
    while depth > 0 {
        match rest[length..] {
            [] => return FilterResult::Error(()),
            [b'/', b'*', ..] => (depth, length) = (depth + 1, length + 2),
            [b'*', b'/', ..] => (depth, length) = (depth - 1, length + 2),
            _ => length += 1,
        }
    }
    lexer.bump(length);
    FilterResult::Skip
}

pub(super) fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

pub(super) fn unquoted(token: &str) -> String {
    let mut characters = token[1..token.len() - 1].chars();
    let next =
        || characters.next().and_then(|it| if it == '\\' { characters.next() } else { Some(it) });
    std::iter::from_fn(next).collect()
}
