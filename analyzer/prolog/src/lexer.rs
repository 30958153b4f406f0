//! Prolog's tokens, as SWI-Prolog has them.

use std::ops::Range;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Kind {
    Name(String),
    Quoted(String),
    Variable,
    Int(i128),
    /// A float or a rational.
    Float,
    String(String),
    Codes(String),
    /// A quasi-quotation or a huge integer, whose value is not followed.
    Opaque,
    Mark(char),
    /// The full stop of a clause.
    End,
    Error(&'static str),
    EndOfFile,
}

#[derive(Clone, Debug)]
pub(crate) struct Token {
    pub(crate) kind: Kind,
    pub(crate) span: Range<usize>,
}

/// The last token is always [`Kind::EndOfFile`].
pub(crate) fn tokens(text: &str) -> Vec<Token> {
    let mut lexer = Lexer { rest: text };
    let mut tokens = Vec::new();
    if text.starts_with("#!") {
        lexer.run(|c| c != '\n');
    }
    loop {
        lexer.skip_layout();
        let start = text.len() - lexer.rest.len();
        let kind = lexer.token();
        let is_last = kind == Kind::EndOfFile;
        tokens.push(Token { kind, span: start..text.len() - lexer.rest.len() });
        if is_last {
            return tokens;
        }
    }
}

pub(crate) fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn is_symbol(c: char) -> bool {
    "+-*/\\^<>=~:.?@#&$".contains(c) || !c.is_ascii() && !is_word(c) && !c.is_whitespace()
}

struct Lexer<'a> {
    rest: &'a str,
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
                self.run(|c| c != '\n');
            } else if let Some((_, rest)) =
                self.rest.strip_prefix("/*").and_then(|it| it.split_once("*/"))
            {
                self.rest = rest;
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
            && let Some((_, rest)) = self.rest.split_once("|}")
        {
            self.rest = rest;
            return Kind::Opaque;
        }
        match first {
            '0'..='9' => self.number(),
            _ if first == '_' || first.is_uppercase() && is_word(first) => {
                self.run(is_word);
                Kind::Variable
            }
            _ if is_word(first) => Kind::Name(self.run(is_word).into()),
            _ if is_symbol(first) => match self.run(is_symbol) {
                "." if self.rest.chars().next().is_none_or(|c| c.is_whitespace() || c == '%') => {
                    Kind::End
                }
                name => Kind::Name(name.into()),
            },
            _ => {
                self.character();
                match first {
                    '\'' => self.quoted(first, Kind::Quoted),
                    '"' => self.quoted(first, Kind::String),
                    '`' => self.quoted(first, Kind::Codes),
                    '!' | ';' => Kind::Name(first.into()),
                    '(' | ')' | '[' | ']' | '{' | '}' | ',' | '|' => Kind::Mark(first),
                    _ => Kind::Error("this character has no meaning"),
                }
            }
        }
    }

    fn number(&mut self) -> Kind {
        if self.eat("0'") {
            let code = match self.character() {
                Some('\\') => self.escape(),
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
        if self.eat_before_digit("r", 10) {
            // A rational such as `4r2` is an integer.
            self.digits(10);
            return Kind::Opaque;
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
        while self.eat_before_digit("_", radix) || radix == 10 && self.eat_before_digit(" ", 10) {
            digits += self.run(|c| c.is_digit(radix));
        }
        i128::from_str_radix(&digits, radix).map_or(Kind::Opaque, Kind::Int)
    }

    fn quoted(&mut self, quote: char, kind: fn(String) -> Kind) -> Kind {
        let start = self.rest;
        let mut text = String::new();
        let mut is_valid = true;
        while let Some(next) = self.character() {
            match next {
                '\\' if self.eat("c") => {
                    self.run(char::is_whitespace);
                }
                '\\' if self.eat("\n") || self.eat("\r\n") => {}
                '\\' => match self.escape().and_then(char::from_u32) {
                    Some(escaped) => text.push(escaped),
                    None => is_valid = false,
                },
                // A doubled quote stands for itself.
                _ if next != quote || self.eat(quote.encode_utf8(&mut [0; 4])) => text.push(next),
                _ if is_valid => return kind(text),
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
