//! Text to tokens, and a file to chunks.

use std::ops::Range;

use logos::{Lexer, Logos};
use unicode_normalization::UnicodeNormalization;

use crate::ir::Name;

/// The tokens of `text` with their byte ranges. Only white space is left out.
pub fn tokens(text: &str) -> impl Iterator<Item = (TokenKind, Range<usize>)> {
    TokenKind::lexer(text).spanned().map(|(kind, range)| match kind {
        Ok(TokenKind::Name) if is_variable(&text[range.clone()]) => (TokenKind::Var, range),
        kind => (kind.unwrap_or(TokenKind::Unknown), range),
    })
}

/// Cuts a file before each `fn`, `type` and `import`, so that a chunk is at most one item followed
/// by top-level statements. The chunks cover the text, and none is empty.
pub fn split(text: &str) -> Vec<Range<usize>> {
    let mut chunks = Vec::new();
    let mut start = 0;
    let mut lexer = TokenKind::lexer(text);
    while let Some(kind) = lexer.next() {
        let cut = lexer.span().start;
        if matches!(kind, Ok(TokenKind::Fn | TokenKind::Type | TokenKind::Import)) && cut > start {
            chunks.push(start..cut);
            start = cut;
        }
    }
    if start < text.len() {
        chunks.push(start..text.len());
    }
    chunks
}

/// The name that an identifier or a string literal stands for: its text in NFC.
pub fn normalize(text: &str) -> Name {
    if text.is_ascii() { Name::new(text) } else { text.nfc().collect() }
}

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[logos(skip r"[\s\u{feff}]+")]
pub enum TokenKind {
    Var,
    #[regex(r"[\p{XID_Start}_]\p{XID_Continue}*")]
    Name,
    #[regex("[0-9]+")]
    Int,
    #[token("\"", string)]
    String,
    #[token("//", rest_of_line)]
    Comment,

    #[token("and")]
    And,
    #[token("assert")]
    Assert,
    #[token("assume")]
    Assume,
    #[token("break")]
    Break,
    #[token("case")]
    Case,
    #[token("continue")]
    Continue,
    #[token("do")]
    Do,
    #[token("elif")]
    Elif,
    #[token("else")]
    Else,
    #[token("end")]
    End,
    #[token("fn")]
    Fn,
    #[token("if")]
    If,
    #[token("import")]
    Import,
    #[token("input")]
    Input,
    #[token("is")]
    Is,
    #[token("match")]
    Match,
    #[token("not")]
    Not,
    #[token("or")]
    Or,
    #[token("print")]
    Print,
    #[token("return")]
    Return,
    #[token("skip")]
    Skip,
    #[token("then")]
    Then,
    #[token("type")]
    Type,
    #[token("while")]
    While,

    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token(":")]
    Colon,
    #[token(":=")]
    Assign,
    #[token("::")]
    Cons,
    #[token("->")]
    Arrow,
    #[token(".")]
    Dot,
    #[token("..")]
    DotDot,
    #[token("@")]
    At,
    #[token("?")]
    Question,
    #[token("|")]
    Bar,
    #[token("&")]
    Ampersand,
    #[token("~")]
    Tilde,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("*")]
    Star,
    #[token("/")]
    Slash,
    #[token("%")]
    Percent,
    #[token("<")]
    Less,
    #[token(">")]
    Greater,
    #[token("==")]
    Equal,
    /// `=`, which defines a type and also compares.
    #[token("=")]
    Equals,
    #[token("!=")]
    #[token("≠")]
    #[token("=\u{338}")]
    NotEqual,
    #[token("<=")]
    #[token("≤")]
    LessOrEqual,
    #[token(">=")]
    #[token("≥")]
    GreaterOrEqual,

    // The rest are not part of the language. Telling them apart lets an error name its cause.
    #[token("&&")]
    DoubleAmpersand,
    #[token("||")]
    DoubleBar,
    #[token("!")]
    Bang,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token("#", rest_of_line)]
    HashComment,
    #[token("/*", block_comment)]
    BlockComment,
    /// Text in curly or single quotes.
    #[regex(r#"[“”„][^“”„"\r\n]*[“”"]?"#)]
    #[regex(r"['‘’][^'‘’\r\n]*['‘’]")]
    MisquotedString,
    UnclosedString,
    Unknown,
}

impl TokenKind {
    pub fn is_keyword(self) -> bool {
        use TokenKind::*;
        self.starts_statement() && self != At
            || self.ends_block()
            || matches!(self, Fn | Type | Import | Do | Then | And | Or | Not | Is | Input)
    }

    /// Whether a statement begins here, whatever follows.
    pub(crate) fn starts_statement(self) -> bool {
        use TokenKind::*;
        matches!(self, At | If | While | Match | Break | Continue | Skip)
            || matches!(self, Assert | Assume | Print | Return)
    }

    pub(crate) fn ends_block(self) -> bool {
        matches!(self, Self::End | Self::Elif | Self::Else | Self::Case)
    }

    pub(crate) fn ends_header(self) -> bool {
        matches!(self, Self::Then | Self::Do | Self::OpenBrace)
    }
}

fn is_variable(identifier: &str) -> bool {
    identifier.starts_with(|first: char| first == '_' || first.is_uppercase())
}

fn string(lexer: &mut Lexer<'_, TokenKind>) -> TokenKind {
    let mut escaped = false;
    let rest = lexer.remainder();
    let stop = rest.bytes().position(|byte| {
        let stops = matches!(byte, b'\r' | b'\n') || byte == b'"' && !escaped;
        escaped = byte == b'\\' && !escaped;
        stops
    });
    let length = stop.unwrap_or(rest.len());
    let closed = rest[length..].starts_with('"');
    lexer.bump(length + usize::from(closed));
    if closed { TokenKind::String } else { TokenKind::UnclosedString }
}

fn rest_of_line(lexer: &mut Lexer<'_, TokenKind>) {
    let rest = lexer.remainder();
    lexer.bump(rest.bytes().position(|byte| matches!(byte, b'\r' | b'\n')).unwrap_or(rest.len()));
}

fn block_comment(lexer: &mut Lexer<'_, TokenKind>) {
    let rest = lexer.remainder();
    lexer.bump(rest.find("*/").map_or(rest.len(), |closer| closer + "*/".len()));
}
