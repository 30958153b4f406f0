//! Lays out source text.
//!
//! Only the white space between tokens changes, and no line is joined or split. So the meaning
//! stays, and a comment stays on the line that it speaks of.

mod indentation;
mod spacing;

use self::indentation::Indentation;
use crate::{Span, StaticError, TokenKind, parse, split, tokens};

/// The text in the standard layout, or its syntax errors with spans counted from its start.
///
/// ```
/// assert_eq!(pleach_lang::format("X:=-1 ::[ ]").unwrap(), "X := -1 :: []\n");
/// assert!(pleach_lang::format("X :=").is_err());
/// ```
pub fn format(text: &str) -> Result<String, Vec<StaticError>> {
    let mut statements = statement_starts(text)?.into_iter().peekable();
    let mut printer = Printer::new(text);
    let mut indentation = Indentation::default();
    // Comments on lines of their own wait for the next token, which decides their indentation.
    let mut comments = Vec::new();
    let (mut previous_end, mut previous, mut is_sign) = (0, None, false);
    for (kind, range) in tokens(text) {
        let token = Token::new(&text[previous_end..range.start], &text[range.clone()]);
        let starts_line = previous_end == 0 || token.line_breaks > 0;
        previous_end = range.end;
        if kind == TokenKind::Comment {
            if starts_line {
                comments.push(token)
            } else {
                printer.append(true, token)
            }
            continue;
        }
        let starts_statement = statements.next_if_eq(&range.start).is_some();
        if starts_line {
            let level = indentation.start_line(kind, starts_statement);
            for comment in comments.drain(..) {
                let is_deeper = comment.column > token.column;
                let is_inside = indentation.comment_is_inside(kind, is_deeper);
                printer.start_line(level + usize::from(is_inside), comment);
            }
            printer.start_line(level, token);
        } else {
            let is_spaced = !is_sign && previous.is_some_and(|it| spacing::is_spaced(it, kind));
            printer.append(is_spaced, token);
        }
        indentation.pass(kind, starts_statement);
        is_sign = spacing::is_sign(previous, kind);
        previous = Some(kind);
    }
    comments.into_iter().for_each(|comment| printer.start_line(0, comment));
    Ok(printer.finish())
}

/// In order. Tokens alone do not tell a statement from the rest of an expression.
fn statement_starts(text: &str) -> Result<Vec<usize>, Vec<StaticError>> {
    let (mut starts, mut errors) = (Vec::new(), Vec::new());
    for chunk in split(text) {
        let parsed = parse(&text[chunk.clone()]);
        starts.extend(parsed.tree.stmts.values().map(|it| chunk.start + it.span.start as usize));
        let offset = u32::try_from(chunk.start).unwrap_or(u32::MAX);
        let shift = |span: Span| Span {
            start: span.start.saturating_add(offset),
            end: span.end.saturating_add(offset),
            ..span
        };
        errors.extend(parsed.errors().iter().cloned().map(|error| StaticError {
            span: shift(error.span),
            related: error.related.map(|(span, label)| (shift(span), label)),
            ..error
        }));
    }
    starts.sort_unstable();
    starts.dedup();
    if errors.is_empty() { Ok(starts) } else { Err(errors) }
}

#[derive(Clone, Copy)]
struct Token<'a> {
    text: &'a str,
    /// Since the previous token.
    line_breaks: usize,
    /// How far the author indented it, if it starts a line.
    column: usize,
}

impl<'a> Token<'a> {
    fn new(gap: &str, text: &'a str) -> Self {
        let line_breaks = gap.matches(['\r', '\n']).count() - gap.matches("\r\n").count();
        let column = gap.chars().rev().take_while(|it| matches!(it, ' ' | '\t')).count();
        Self { text: text.trim_end(), line_breaks, column }
    }
}

struct Printer {
    output: String,
    line_ending: &'static str,
    has_line: bool,
}

impl Printer {
    /// Follows the original's byte-order mark and first line ending.
    fn new(original: &str) -> Self {
        let line_ending = match original.find(['\r', '\n']).map(|at| &original[at..]) {
            Some(rest) if rest.starts_with("\r\n") => "\r\n",
            Some(rest) if rest.starts_with('\r') => "\r",
            _ => "\n",
        };
        let mut output = String::with_capacity(original.len());
        output.extend(original.chars().next().filter(|&first| first == '\u{feff}'));
        Self { output, line_ending, has_line: false }
    }

    fn start_line(&mut self, level: usize, token: Token<'_>) {
        let line_breaks = if self.has_line { token.line_breaks.min(2) } else { 0 };
        self.output.extend(std::iter::repeat_n(self.line_ending, line_breaks));
        self.output.extend(std::iter::repeat_n("  ", level));
        self.output.push_str(token.text);
        self.has_line = true;
    }

    fn append(&mut self, is_spaced: bool, token: Token<'_>) {
        self.output.extend(is_spaced.then_some(' '));
        self.output.push_str(token.text);
    }

    fn finish(mut self) -> String {
        self.output.extend(self.has_line.then_some(self.line_ending));
        self.output
    }
}
