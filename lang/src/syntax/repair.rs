//! The tokens that the grammar sees: comments are dropped, and spellings from other languages are
//! reported and replaced by what they meant.

use super::lexer::{TokenKind, tokens};
use crate::{Span, StaticError};

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub(super) kind: TokenKind,
    pub(super) span: Span,
    /// Layout has no meaning, but it tells where to resume after an error, and what to blame.
    pub(super) starts_line: bool,
}

/// `text` must be shorter than 4 GiB.
pub(super) fn significant_tokens(text: &str, errors: &mut Vec<StaticError>) -> Vec<Token> {
    let mut output: Vec<Token> = Vec::with_capacity(text.len() / 3);
    let mut previous_end = 0;
    let mut has_braces = false;
    for (kind, range) in tokens(text) {
        let span = Span { chunk: 0, start: range.start as u32, end: range.end as u32 };
        if let Some((message, help)) = complaint(kind) {
            errors.push(StaticError::syntax(span, message).with_help(help));
        }
        let kind = match kind {
            TokenKind::Comment | TokenKind::HashComment | TokenKind::BlockComment => continue,
            TokenKind::DoubleAmpersand => TokenKind::And,
            TokenKind::DoubleBar => TokenKind::Or,
            TokenKind::Bang => TokenKind::Not,
            TokenKind::MisquotedString | TokenKind::UnclosedString => TokenKind::String,
            TokenKind::Unknown => {
                errors.push(unknown_character(text, span));
                kind
            }
            TokenKind::OpenBrace | TokenKind::CloseBrace if !has_braces => {
                has_braces = true;
                errors.push(
                    StaticError::syntax(span, "blocks are not written in braces").with_help(
                        "write `if … then … end`, `while … do … end` or `fn f(…) do … end`",
                    ),
                );
                kind
            }
            _ if kind.is_keyword() && follows_at_sign(&output, span) => {
                let message =
                    format!("`{}` is a keyword, so it cannot be a label", &text[span.range()]);
                errors.push(StaticError::syntax(span, message));
                TokenKind::Name
            }
            _ => kind,
        };
        let gap = &text.as_bytes()[previous_end..range.start];
        let starts_line = output.is_empty() || gap.iter().any(|byte| matches!(byte, b'\r' | b'\n'));
        output.push(Token { kind, span, starts_line });
        previous_end = range.end;
    }
    if has_braces { replace_braces(&output) } else { output }
}

fn complaint(kind: TokenKind) -> Option<(&'static str, &'static str)> {
    Some(match kind {
        TokenKind::DoubleAmpersand => ("`&&` is not an operator", "write `and`"),
        TokenKind::DoubleBar => ("`||` is not an operator", "write `or`"),
        TokenKind::Bang => ("`!` is not an operator", "write `not`"),
        TokenKind::HashComment => ("`#` does not start a comment", "write `//`"),
        TokenKind::BlockComment => {
            ("there are no `/* */` comments", "start each line of the comment with `//`")
        }
        TokenKind::MisquotedString => (
            "a string needs straight double quotes",
            "replace the curly or single quotes with `\"`",
        ),
        TokenKind::UnclosedString => {
            ("this string is never closed", "add `\"` before the end of the line")
        }
        _ => return None,
    })
}

fn unknown_character(text: &str, span: Span) -> StaticError {
    let character = text[span.range()].chars().next().unwrap_or_default();
    let message = if character.is_ascii_graphic() {
        format!("unexpected character `{character}`")
    } else {
        format!("unexpected character `{}` (U+{:04X})", character.escape_debug(), character as u32)
    };
    StaticError::syntax(span, message)
}

fn follows_at_sign(before: &[Token], span: Span) -> bool {
    before.last().is_some_and(|last| last.kind == TokenKind::At && last.span.end == span.start)
}

/// Leaves only the `{` that stand for `then` or `do`, which the grammar lets pass.
fn replace_braces(mut tokens: &[Token]) -> Vec<Token> {
    use TokenKind::{CloseBrace, Do, Elif, Else, End, If, OpenBrace, Then};
    let mut output = Vec::with_capacity(tokens.len());
    while let Some(first) = tokens.first() {
        let ahead = |distance: usize| tokens.get(distance).map(|token| token.kind);
        let (kept, length) = match (first.kind, ahead(1), ahead(2)) {
            (CloseBrace, Some(Else), Some(If)) => (Some(Elif), 3),
            (CloseBrace, Some(Else | Elif), _) => (None, 1),
            (CloseBrace, ..) => (Some(End), 1),
            (Else | Then | Do, Some(OpenBrace), _) => (Some(first.kind), 2),
            (kind, ..) => (Some(kind), 1),
        };
        output.extend(kept.map(|kind| Token { kind, ..*first }));
        tokens = &tokens[length..];
    }
    output
}
