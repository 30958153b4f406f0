//! Tokens. Real files put almost anything in a name, so a name is whatever is not punctuation.

use logos::{Filter, FilterResult, Lexer, Logos};
use pleach_notation::Tokens;

use super::extensions::section_end;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
#[logos(skip r"\s+")]
pub enum Token {
    #[regex(r#"[^\s(),:%"]"#, |lexer| name(lexer, ""))]
    #[token("%", percent)]
    Name,
    #[regex(r#""[^"]*""#)]
    Quoted,
    #[token("(", parenthesis)]
    #[regex(r"[),:]|->")]
    Mark,
}

/// In an approximation, brackets and `=` are punctuation too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
#[logos(skip r"\s+")]
pub enum EquationToken {
    #[regex(r#"[^\s(),:%"=\[\]]"#, |lexer| name(lexer, "=[]"))]
    #[token("%", percent)]
    Name,
    #[regex(r#""[^"]*""#)]
    Quoted,
    #[token("(", parenthesis)]
    #[regex(r"[),:=\[\]]|->")]
    Mark,
}

/// A kind of token that terms can be made of.
pub trait Lexicon<'a>: Logos<'a, Source = str, Extras = ()> + Copy + PartialEq {
    const NAME: Self;
}

impl Lexicon<'_> for Token {
    const NAME: Self = Self::Name;
}

impl Lexicon<'_> for EquationToken {
    const NAME: Self = Self::Name;
}

/// Whether a symbol of this name can be declared and used.
pub fn is_name(text: &str) -> bool {
    let tokens = Tokens::<Token>::new(text);
    text == "%" || (tokens.kind == Some(Token::Name) && tokens.text() == text)
}

/// Skips a section that has a syntax of its own.
fn name<'a, T: Logos<'a, Source = str>>(lexer: &mut Lexer<'a, T>, marks: &str) -> Filter<()> {
    rest_of_name(lexer, marks);
    let Some(end) = section_end(lexer.source(), lexer.span().start) else {
        return Filter::Emit(());
    };
    lexer.bump(end - lexer.span().end);
    Filter::Skip
}

/// Takes the characters up to punctuation, which includes `marks`.
pub(super) fn rest_of_name<'a, T: Logos<'a, Source = str>>(lexer: &mut Lexer<'a, T>, marks: &str) {
    let rest = lexer.remainder();
    let ends_name = |&(at, character): &(usize, char)| match character {
        '(' | ')' | ',' | ':' | '%' | '"' => true,
        '-' => rest[at..].starts_with("->"),
        _ if character.is_ascii_alphanumeric() => false,
        _ => character.is_whitespace() || marks.contains(character),
    };
    let length = rest.char_indices().find(ends_name).map_or(rest.len(), |(at, _)| at);
    lexer.bump(length);
}

/// `%` starts a comment in Timbuk 3, and is an ordinary symbol to libvata.
pub(super) fn percent<'a, T: Logos<'a, Source = str>>(lexer: &mut Lexer<'a, T>) -> Filter<()> {
    let line = lexer.remainder().split('\n').next().unwrap_or_default();
    let is_symbol = starts_with_arity(line)
        || is_rest_of_transition(line)
        || (line.starts_with('(') && declared_arities_of_percent(lexer.source()).next().is_some())
        || (may_follow_constant(line)
            && declared_arities_of_percent(lexer.source()).any(|arity| arity.starts_with('0')));
    if is_symbol {
        return Filter::Emit(());
    }
    lexer.bump(line.len());
    Filter::Skip
}

pub(super) fn starts_with_arity(text: &str) -> bool {
    text.strip_prefix(':').is_some_and(|rest| rest.starts_with(|it: char| it.is_ascii_digit()))
}

/// Whether the line is `(p, q) -> r` or `-> r`.
fn is_rest_of_transition(line: &str) -> bool {
    let Some((arguments, target)) = line.split_once("->") else { return false };
    let arguments = arguments.trim_end();
    let has_arguments = arguments.starts_with('(') && arguments.ends_with(')');
    (has_arguments || arguments.is_empty()) && target.split_whitespace().count() == 1
}

fn may_follow_constant(line: &str) -> bool {
    let line = line.trim_start();
    line.is_empty() || line.starts_with([',', ')']) || line.starts_with("->")
}

/// The text from each such arity on.
fn declared_arities_of_percent(text: &str) -> impl Iterator<Item = &str> {
    let rests = text.match_indices("%:").map(|(at, _)| &text[at + 1..]);
    rests.filter(|rest| starts_with_arity(rest)).map(|rest| &rest[1..])
}

/// Skips a comment, which nests. One that is never closed is the faulty token `(*`.
fn parenthesis<'a, T: Logos<'a, Source = str>>(lexer: &mut Lexer<'a, T>) -> FilterResult<(), ()> {
    let rest = lexer.remainder().as_bytes();
    if !rest.starts_with(b"*") {
        return FilterResult::Emit(());
    }
    // In `f(*)` and `+(*(x, y), z)`, the star is an argument.
    let before = &lexer.source()[..lexer.span().start];
    let follows_name = before.ends_with(|it: char| !it.is_whitespace() && !"(),>".contains(it));
    if follows_name && matches!(rest.get(1), Some(b'(' | b')' | b',')) {
        return FilterResult::Emit(());
    }
    let mut at = 1;
    let mut depth = 1_usize;
    while depth > 0 {
        (at, depth) = match rest.get(at..at + 2) {
            Some(b"(*") => (at + 2, depth + 1),
            Some(b"*)") => (at + 2, depth - 1),
            Some(_) => (at + 1, depth),
            None => {
                lexer.bump(1);
                return FilterResult::Error(());
            }
        };
    }
    lexer.bump(at);
    FilterResult::Skip
}
