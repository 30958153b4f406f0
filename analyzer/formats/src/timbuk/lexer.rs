//! Tokens. Real files put almost anything in a name, so a name is whatever is not punctuation.

use logos::{Filter, Lexer, Logos};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
#[logos(skip r"\s+")]
#[logos(skip(r"%[^\n]*", allow_greedy = true))]
pub(super) enum Token {
    #[regex(r#"([^\s(),:%"-]|-[^>\s(),:%"])+"#)]
    Name,
    #[regex(r#""[^"]*""#)]
    Quoted,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token(",")]
    Comma,
    #[token(":")]
    Colon,
    #[token("->")]
    Arrow,
    #[token("(*", comment)]
    UnclosedComment,
}

/// In the sections about rewriting, brackets and `=` are punctuation too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
#[logos(skip r"\s+")]
#[logos(skip(r"%[^\n]*", allow_greedy = true))]
pub(super) enum RuleToken {
    #[regex(r#"([^\s(),:%"=\[\]-]|-[^>\s(),:%"=\[\]])+"#)]
    Name,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[regex(r"[,:=\[\]]|->")]
    Mark,
    #[token("(*", comment)]
    UnclosedComment,
}

pub fn is_name(text: &str) -> bool {
    let mut lexer = Token::lexer(text);
    lexer.next() == Some(Ok(Token::Name)) && lexer.slice() == text
}

/// Comments nest.
fn comment<'a, T: Logos<'a, Source = str>>(lexer: &mut Lexer<'a, T>) -> Filter<()> {
    let (rest, mut at, mut depth) = (lexer.remainder().as_bytes(), 0, 1_usize);
    while depth > 0 {
        (at, depth) = match rest.get(at..at + 2) {
            Some(b"(*") => (at + 2, depth + 1),
            Some(b"*)") => (at + 2, depth - 1),
            Some(_) => (at + 1, depth),
            None => return Filter::Emit(()),
        };
    }
    lexer.bump(at);
    Filter::Skip
}
