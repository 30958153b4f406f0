//! What the readers share: their errors, and a cursor over tokens.

use std::ops::Range;

use crate::excerpt::excerpt;

/// Terms may nest this deeply in the formats other than `.imp`.
pub const MAX_NESTING: usize = 10_000;
/// Unifying two terms takes time quadratic in this.
const MAX_ARITY: usize = 10_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadError {
    pub kind: ErrorKind,
    pub message: String,
    /// In bytes.
    pub span: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    Malformed,
    /// Well formed, but it uses a feature that the message names.
    Unsupported,
    Limit,
}

impl ReadError {
    pub fn malformed(span: Range<usize>, message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Malformed, message: message.into(), span }
    }

    pub fn unsupported(span: Range<usize>, feature: impl Into<String>) -> Self {
        Self {
            kind: ErrorKind::Unsupported,
            message: format!("{} is not supported", feature.into()),
            span,
        }
    }

    pub fn limit(span: Range<usize>, message: String) -> Self {
        Self { kind: ErrorKind::Limit, message, span }
    }

    pub fn too_deep(span: Range<usize>) -> Self {
        Self::limit(span, format!("this is nested more than {MAX_NESTING} levels deep"))
    }
}

pub type Read<T> = Result<T, ReadError>;

pub fn check_arity(arity: usize, span: Range<usize>) -> Read<()> {
    if arity > MAX_ARITY {
        return Err(ReadError::limit(span, format!("a symbol has at most {MAX_ARITY} arguments")));
    }
    Ok(())
}

/// One token of lookahead. The kind is `None` at the end, and for text that is no token.
pub struct Tokens<'a, T: logos::Logos<'a>> {
    lexer: logos::Lexer<'a, T>,
    pub kind: Option<T>,
    /// Where the previous token ended.
    pub end: usize,
    depth: usize,
}

impl<'a, T: logos::Logos<'a, Extras = ()> + Copy> Clone for Tokens<'a, T> {
    fn clone(&self) -> Self {
        Self { lexer: self.lexer.clone(), ..*self }
    }
}

impl<'a, T: logos::Logos<'a, Source = str, Extras = ()> + Copy + PartialEq> Tokens<'a, T> {
    pub fn new(text: &'a str) -> Self {
        Self::at(text, 0)
    }

    pub fn at(text: &'a str, offset: usize) -> Self {
        let mut lexer = T::lexer(text);
        lexer.bump(offset);
        Self { kind: lexer.next().and_then(Result::ok), lexer, end: offset, depth: 0 }
    }

    pub fn text(&self) -> &'a str {
        self.lexer.slice()
    }

    /// The text of the token after this one.
    pub fn peek(&self) -> &'a str {
        Self::at(self.lexer.source(), self.span().end).text()
    }

    pub fn span(&self) -> Range<usize> {
        self.lexer.span()
    }

    pub fn is_at_end(&self) -> bool {
        self.kind.is_none() && self.span().is_empty()
    }

    pub fn advance(&mut self) -> &'a str {
        let text = self.text();
        self.end = self.span().end;
        self.kind = self.lexer.next().and_then(Result::ok);
        text
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let is_there = self.text() == text;
        if is_there {
            self.advance();
        }
        is_there
    }

    pub fn expect(&mut self, text: &str) -> Read<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn take(&mut self, kind: T, what: &str) -> Read<&'a str> {
        if self.kind == Some(kind) { Ok(self.advance()) } else { Err(self.expected(what)) }
    }

    pub fn expected(&self, what: &str) -> ReadError {
        if self.is_at_end() {
            return ReadError::malformed(
                self.end..self.end,
                format!("expected {what}, but the file ends"),
            );
        }
        let text = self.text();
        let found = match text.chars().next().unwrap_or_default() {
            '“' | '”' | '‘' | '’' => "a curly quote; write a straight one".into(),
            first
                if self.kind.is_none() && !first.is_ascii_graphic() && !first.is_alphanumeric() =>
            {
                format!("the character U+{:04X}", u32::from(first))
            }
            _ => format!("`{}`", excerpt(text)),
        };
        ReadError::malformed(self.span(), format!("expected {what}, but found {found}"))
    }

    /// Takes a number that is an arity, or the position of an argument.
    pub fn arity(&mut self, what: &str) -> Read<usize> {
        if self.is_at_end() || !self.text().bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(self.expected(what));
        }
        let span = self.span();
        let arity = self.advance().parse().unwrap_or(usize::MAX);
        check_arity(arity, span)?;
        Ok(arity)
    }

    /// Whether a list of arguments goes on. Takes the comma, which the first does not have.
    pub fn has_argument(&mut self, so_far: usize) -> Read<bool> {
        let has_more = so_far == 0 || self.eat(",");
        check_arity(so_far + usize::from(has_more), self.span())?;
        Ok(has_more)
    }

    /// To be paired with [`Tokens::leave`] around each level of recursion.
    pub fn enter(&mut self) -> Read<()> {
        self.depth += 1;
        if self.depth > MAX_NESTING { Err(ReadError::too_deep(self.span())) } else { Ok(()) }
    }

    pub fn leave(&mut self) {
        self.depth -= 1;
    }
}
