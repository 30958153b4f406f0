//! The tokens of the sections for processes and top-down transducers.

use logos::{FilterResult, Lexer, Logos};
use pleach_formats::timbuk::section_end;
use pleach_notation::{Read, ReadError, Tokens};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
#[logos(skip r"\s+")]
#[logos(skip(r"%[^\n]*", allow_greedy = true))]
pub(crate) enum Token {
    #[regex(r#"[^\s(),.|%"]"#, rest_of_name)]
    Name,
    #[regex(r#""([^"\\\n]|\\.)*""#)]
    Quoted,
    #[regex(r"[(),.]|\|\||->")]
    Mark,
    #[token("(* ", comment)]
    Comment,
}

fn rest_of_name(lexer: &mut Lexer<'_, Token>) {
    let rest = lexer.remainder();
    let ends = |&(at, it): &(usize, char)| {
        it.is_whitespace() || "(),.|%\"".contains(it) || rest[at..].starts_with("->")
    };
    lexer.bump(rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at));
}

fn comment(lexer: &mut Lexer<'_, Token>) -> FilterResult<(), ()> {
    let Some(length) = lexer.remainder().find("*)") else { return FilterResult::Error(()) };
    lexer.bump(length + "*)".len());
    FilterResult::Skip
}

/// The keyword of the section that has one of these, and its tokens after its name.
pub(crate) fn find<'a>(
    text: &'a str,
    keywords: &[&str],
) -> Read<Option<(&'a str, Tokens<'a, Token>)>> {
    let mut tokens = Tokens::<Token>::new(text);
    let mut found = None;
    while !tokens.is_at_end() {
        let span = tokens.span();
        let word = tokens.advance();
        let Some(end) = keywords.contains(&word).then(|| section_end(text, span.start)).flatten()
        else {
            continue;
        };
        if found.is_some() {
            return Err(ReadError::malformed(span, "a file can have only one such section"));
        }
        let after_name =
            text[span.end..].trim_start().trim_start_matches(|it: char| !it.is_whitespace());
        found = Some((word, Tokens::at(&text[..end], (text.len() - after_name.len()).min(end))));
    }
    Ok(found)
}
