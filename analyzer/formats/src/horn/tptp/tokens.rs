//! TPTP's tokens, and the spelling of names.

use logos::Logos;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\s\u{feff}]+|/\*([^*]|\*+[^*/])*\*+/")]
#[logos(skip(r"%[^\r\n]*", allow_greedy = true))]
pub(super) enum Token {
    #[regex(r"[a-z][a-zA-Z0-9_]*|'([^'\\\r\n]|\\['\\])+'")]
    Word,
    #[regex(r"[A-Z][a-zA-Z0-9_]*")]
    Variable,
    #[regex(r"[+-]?[0-9]+(/[0-9]+|(\.[0-9]+)?([eE][+-]?[0-9]+)?)")]
    Number,
    #[regex(r#""([^"\\\r\n]|\\["\\])*""#)]
    DistinctObject,
    #[regex(r"\$\$?[a-z][a-zA-Z0-9_]*")]
    Defined,
    #[regex(r"<=>|<~>|=>|<=|~\||~&|!=|!>|\?\*|-->|:=|==|<<|[(),.|~=\[\]:&!?<>@^*+{}#-]")]
    Mark,
}

/// A word without its quotes and escapes.
pub(super) fn unquote(word: &str) -> String {
    let Some(quoted) = word.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')) else {
        return word.into();
    };
    let mut text = String::new();
    let mut characters = quoted.chars();
    while let Some(character) = characters.next() {
        if character == '\\' {
            text.extend(characters.next());
        } else {
            text.push(character);
        }
    }
    text
}

pub(super) fn quote(text: &str) -> String {
    format!("'{}'", text.replace('\\', "\\\\").replace('\'', "\\'"))
}

/// Whether a word could be taken for a number, a distinct object or another word without its quotes.
fn keeps_quotes(word: &str) -> bool {
    let Some(rest) = word.strip_prefix('\'') else { return false };
    rest.starts_with(|first: char| first.is_ascii_digit() || "+-\"\\".contains(first))
}

/// The name that a word has among the symbols: `'a'` is `a`, but `'1'` is not `1`.
pub(super) fn symbol_name(word: &str) -> String {
    if keeps_quotes(word) { word.into() } else { unquote(word) }
}

/// A name as TPTP writes it.
pub fn spell(name: &str) -> String {
    let mut tokens = Token::lexer(name);
    let is_token = match tokens.next() {
        Some(Ok(Token::Word)) => !name.starts_with('\'') || keeps_quotes(name),
        Some(Ok(Token::Number | Token::DistinctObject)) => true,
        _ => false,
    };
    if is_token && tokens.span() == (0..name.len()) { name.into() } else { quote(name) }
}
