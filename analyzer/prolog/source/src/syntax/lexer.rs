//! Prolog's tokens, as SWI-Prolog has them.

use std::ops::Range;

use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

use super::term::Name;

pub const LINE_ENDS: [char; 2] = ['\n', '\r'];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Kind {
    Name(Name),
    Quoted(Name),
    Variable,
    Int(i128),
    HugeInt,
    Rational,
    Float,
    String(Name),
    Codes(Name),
    QuasiQuotation,
    Mark(char),
    /// The full stop of a clause.
    End,
    Error(&'static str),
    EndOfFile,
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    pub(super) span: Range<usize>,
}

/// What text in quotes is read as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quotes {
    Codes,
    Chars,
    Atom,
    String,
    /// The flag is set in a way that is not followed.
    Unknown,
}

/// The flags of a file that change how it is read.
#[derive(Clone, Copy, Debug)]
pub struct Flags {
    pub double_quotes: Quotes,
    pub back_quotes: Quotes,
    pub has_escapes: bool,
    /// Whether `1/3` is a number.
    pub has_natural_rationals: bool,
    /// Whether only names that start with `_` are variables.
    pub has_variable_prefix: bool,
    /// Whether the text was decoded as UTF-8, while Prolog takes each byte for a character.
    pub is_bytewise: bool,
}

impl Default for Flags {
    fn default() -> Self {
        Self {
            double_quotes: Quotes::String,
            back_quotes: Quotes::Codes,
            has_escapes: true,
            has_natural_rationals: false,
            has_variable_prefix: false,
            is_bytewise: false,
        }
    }
}

/// The tokens from an offset up to the next full stop. The last is that or the end of the file.
pub(super) fn sentence(text: &str, offset: usize, flags: Flags) -> Vec<Token> {
    let mut lexer = Lexer { rest: &text[offset..], flags };
    let mut tokens = Vec::new();
    if offset == 0 && text.starts_with("#!") {
        lexer.run(|c| !LINE_ENDS.contains(&c));
    }
    loop {
        lexer.skip_layout();
        let start = text.len() - lexer.rest.len();
        let kind = lexer.token();
        let is_last = matches!(kind, Kind::End | Kind::EndOfFile);
        tokens.push(Token { kind, span: start..text.len() - lexer.rest.len() });
        if is_last {
            return tokens;
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Highlight {
    Comment,
    Variable,
    Name,
    Literal,
}

/// The parts of a text that get a colour, in order.
pub fn highlights(text: &str) -> Vec<(Highlight, Range<usize>)> {
    let mut highlights = Vec::new();
    let mut end = 0;
    while end < text.len() {
        for Token { kind, span } in sentence(text, end, Flags::default()) {
            if !text[end..span.start].trim().is_empty() {
                highlights.push((Highlight::Comment, end..span.start));
            }
            end = span.end;
            match kind {
                Kind::Variable => highlights.push((Highlight::Variable, span)),
                Kind::Name(_) | Kind::Quoted(_) => highlights.push((Highlight::Name, span)),
                Kind::Mark(_) | Kind::End | Kind::Error(_) | Kind::EndOfFile => {}
                _ => highlights.push((Highlight::Literal, span)),
            }
        }
    }
    highlights
}

/// The length of the block comment that the text starts with. Such comments nest.
fn comment_length(text: &str) -> Option<usize> {
    let bytes = text.strip_prefix("/*")?.as_bytes();
    let mut depth = 1;
    for (position, pair) in bytes.windows(2).enumerate() {
        match pair {
            b"/*" => depth += 1,
            b"*/" if depth == 1 => return Some(position + "/**/".len()),
            b"*/" => depth -= 1,
            _ => {}
        }
    }
    None
}

pub fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || !c.is_ascii() && is_combining_mark(c)
}

pub fn is_symbol(c: char) -> bool {
    "+-*/\\^<>=~:.?@#&$".contains(c) || !c.is_ascii() && !is_word(c) && !c.is_whitespace()
}

/// A name is the same however its accents were saved.
fn composed(name: &str) -> Name {
    if name.is_ascii() { name.into() } else { name.nfc().collect() }
}

struct Lexer<'a> {
    rest: &'a str,
    flags: Flags,
}

impl<'a> Lexer<'a> {
    fn run(&mut self, fits: impl Fn(char) -> bool) -> &'a str {
        let length = self.rest.find(|c| !fits(c)).unwrap_or(self.rest.len());
        let (run, rest) = self.rest.split_at(length);
        self.rest = rest;
        run
    }

    fn eat(&mut self, text: &str) -> bool {
        let Some(rest) = self.rest.strip_prefix(text) else { return false };
        self.rest = rest;
        true
    }

    /// Takes the prefix only if a digit follows it.
    fn eat_before_digit(&mut self, prefix: &str, radix: u32) -> bool {
        self.rest
            .strip_prefix(prefix)
            .is_some_and(|rest| rest.starts_with(|c: char| c.is_digit(radix)))
            && self.eat(prefix)
    }

    fn character(&mut self) -> Option<char> {
        let first = self.rest.chars().next()?;
        self.rest = &self.rest[first.len_utf8()..];
        Some(first)
    }

    fn skip_layout(&mut self) {
        loop {
            self.run(char::is_whitespace);
            if self.eat("%") {
                self.run(|c| !LINE_ENDS.contains(&c));
            } else if let Some(length) = comment_length(self.rest) {
                self.rest = &self.rest[length..];
            } else {
                return;
            }
        }
    }

    fn token(&mut self) -> Kind {
        let Some(first) = self.rest.chars().next() else { return Kind::EndOfFile };
        if self.eat("/*") {
            self.rest = "";
            return Kind::Error("this comment never ends");
        }
        if self.rest.starts_with("{|")
            && let Some((_, quoted)) = self.rest.split_once("||")
            && let Some((_, rest)) = quoted.split_once("|}")
        {
            self.rest = rest;
            return Kind::QuasiQuotation;
        }
        match first {
            '0'..='9' => self.number(),
            _ if first == '_' || first.is_uppercase() && !self.flags.has_variable_prefix => {
                self.run(is_word);
                Kind::Variable
            }
            _ if is_word(first) => Kind::Name(composed(self.run(is_word))),
            _ if is_symbol(first) => match self.run(is_symbol) {
                "." if self.rest.chars().next().is_none_or(|c| c.is_whitespace() || c == '%') => {
                    Kind::End
                }
                name => Kind::Name(name.into()),
            },
            _ => {
                self.character();
                match first {
                    '\'' => self.quoted(first, |name| Kind::Quoted(composed(&name))),
                    '"' => self.quoted(first, Kind::String),
                    '`' => self.quoted(first, Kind::Codes),
                    '!' | ';' => Kind::Name(Name::from_iter([first])),
                    '(' | ')' | '[' | ']' | '{' | '}' | ',' | '|' => Kind::Mark(first),
                    _ => Kind::Error("this character has no meaning"),
                }
            }
        }
    }

    fn number(&mut self) -> Kind {
        if self.eat("0'") {
            let code = match self.character() {
                Some('\\') if self.flags.has_escapes => self.escape(),
                Some('\'') => {
                    self.eat("'");
                    Some('\''.into())
                }
                other => other.map(u32::from),
            };
            return code
                .map_or(Kind::Error("expected a character after `0'`"), |it| Kind::Int(it.into()));
        }
        for (prefix, radix) in [("0x", 16), ("0o", 8), ("0b", 2)] {
            if self.eat_before_digit(prefix, radix) {
                return self.digits(radix);
            }
        }
        let whole = self.digits(10);
        if let Kind::Int(radix @ 2..=36) = whole
            && self.eat_before_digit("'", radix as u32)
        {
            return self.digits(radix as u32);
        }
        if self.eat_before_digit("r", 10)
            || self.flags.has_natural_rationals && self.eat_before_digit("/", 10)
        {
            self.digits(10);
            return Kind::Rational;
        }
        let has_fraction = self.float_part(&["."]);
        let has_exponent = self.float_part(&["e", "E", "e+", "e-", "E+", "E-"]);
        if !has_fraction && !has_exponent {
            return whole;
        }
        if !self.eat("Inf") {
            self.eat("NaN");
        }
        Kind::Float
    }

    /// Takes one of the prefixes and the digits after it, if they are there.
    fn float_part(&mut self, prefixes: &[&str]) -> bool {
        let is_there = prefixes.iter().any(|prefix| self.eat_before_digit(prefix, 10));
        if is_there {
            self.digits(10);
        }
        is_there
    }

    fn digits(&mut self, radix: u32) -> Kind {
        let mut digits = self.run(|c| c.is_digit(radix)).to_owned();
        while self.eat_group_mark(radix) || radix == 10 && self.eat_before_digit(" ", 10) {
            digits += self.run(|c| c.is_digit(radix));
        }
        i128::from_str_radix(&digits, radix).map_or(Kind::HugeInt, Kind::Int)
    }

    /// An underscore between digits, which layout may follow.
    fn eat_group_mark(&mut self, radix: u32) -> bool {
        let rest = self.rest.strip_prefix('_').map(str::trim_start);
        let Some(rest) = rest.filter(|it| it.starts_with(|c: char| c.is_digit(radix))) else {
            return false;
        };
        self.rest = rest;
        true
    }

    fn quoted(&mut self, quote: char, kind: fn(Name) -> Kind) -> Kind {
        let start = self.rest;
        let mut text = String::new();
        let mut is_valid = true;
        while let Some(next) = self.character() {
            match next {
                '\\' if !self.flags.has_escapes => text.push(next),
                '\\' if self.eat("c") => {
                    self.run(char::is_whitespace);
                }
                '\\' if self.eat("\n") || self.eat("\r\n") => {
                    self.run(|c| c.is_whitespace() && c != '\n');
                }
                '\\' => match self.escape().and_then(char::from_u32) {
                    Some(escaped) => text.push(escaped),
                    None => is_valid = false,
                },
                _ if self.flags.is_bytewise && !next.is_ascii() => {
                    text.extend(next.encode_utf8(&mut [0; 4]).bytes().map(char::from));
                }
                // A doubled quote stands for itself.
                _ if next != quote || self.eat(quote.encode_utf8(&mut [0; 4])) => text.push(next),
                _ if is_valid => return kind(text.into()),
                _ => return Kind::Error("this has an unknown escape sequence"),
            }
        }
        self.rest = start;
        Kind::Error("this quote is never closed")
    }

    /// What follows a backslash.
    fn escape(&mut self) -> Option<u32> {
        let radix = if self.eat("x") { 16 } else { 8 };
        if self.rest.starts_with(|c: char| c.is_digit(radix)) {
            let code = u32::from_str_radix(self.run(|c| c.is_digit(radix)), radix);
            self.eat("\\");
            return code.ok();
        }
        match self.character()? {
            letter @ ('u' | 'U') => {
                let (digits, rest) =
                    self.rest.split_at_checked(if letter == 'u' { 4 } else { 8 })?;
                let code = u32::from_str_radix(digits, 16).ok()?;
                self.rest = rest;
                Some(code)
            }
            itself @ ('\\' | '\'' | '"' | '`') => Some(itself.into()),
            'a' => Some(0x07),
            'b' => Some(0x08),
            't' => Some(0x09),
            'n' => Some(0x0a),
            'v' => Some(0x0b),
            'f' => Some(0x0c),
            'r' => Some(0x0d),
            'e' => Some(0x1b),
            's' => Some(0x20),
            _ => None,
        }
    }
}
