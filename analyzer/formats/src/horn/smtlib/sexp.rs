//! S-expressions.

use std::ops::Range;

use logos::Logos;

use crate::syntax::{MAX_NESTING, Read, ReadError, Tokens};

#[derive(Debug)]
pub(super) struct Sexp<'a> {
    pub(super) span: Range<usize>,
    content: Content<'a>,
}

#[derive(Debug)]
enum Content<'a> {
    /// Without its bars, if it has any.
    Word(&'a str),
    List(Vec<Sexp<'a>>),
}

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\s\u{feff}]+", skip(r";[^\r\n]*", allow_greedy = true))]
enum Token {
    #[regex(r"[()]")]
    Bracket,
    #[regex(r#"[^\s\u{feff}();|"]+|\|[^|]*\||"([^"]|"")*""#)]
    Word,
}

pub(super) fn read(text: &str) -> Read<Vec<Sexp<'_>>> {
    let (mut tokens, mut items, mut open) = (Tokens::<Token>::new(text), Vec::new(), Vec::new());
    while !tokens.is_at_end() {
        let span = tokens.span();
        if tokens.eat("(") {
            if open.len() == MAX_NESTING {
                return Err(ReadError::too_deep(span));
            }
            open.push((span.start, std::mem::take(&mut items)));
        } else if tokens.eat(")") {
            let (start, outer) =
                open.pop().ok_or(ReadError::malformed(span.clone(), "this `)` closes nothing"))?;
            let content = Content::List(std::mem::replace(&mut items, outer));
            items.push(Sexp { span: start..span.end, content });
        } else {
            let word = tokens.take(Token::Word, "a closing quote or bar")?;
            items.push(Sexp {
                span,
                content: Content::Word(
                    word.strip_prefix('|').map_or(word, |rest| &rest[..rest.len() - 1]),
                ),
            });
        }
    }
    open.first().map_or(Ok(items), |&(start, _)| {
        Err(ReadError::malformed(start..start + 1, "this `(` is never closed"))
    })
}

impl<'a> Sexp<'a> {
    pub(super) fn word(&self) -> Read<&'a str> {
        match self.content {
            Content::Word(word) => Ok(word),
            Content::List(_) => Err(self.malformed("expected a name, but found a list")),
        }
    }

    pub(super) fn list(&self) -> Read<&[Self]> {
        match &self.content {
            Content::List(items) => Ok(items),
            Content::Word(word) => {
                Err(self.malformed(format!("expected a list, but found `{word}`")))
            }
        }
    }

    /// `(name args…)`
    pub(super) fn application(&self) -> Read<(&'a str, &[Self])> {
        let (name, args) =
            self.list()?.split_first().ok_or_else(|| self.malformed("this list is empty"))?;
        Ok((name.word()?, args))
    }

    /// `(name value)`
    pub(super) fn binding(&self) -> Read<(&'a str, &Self)> {
        match self.application()? {
            (name, [value]) => Ok((name, value)),
            _ => Err(self.malformed("expected a name and one thing after it")),
        }
    }

    pub(super) fn malformed(&self, message: impl Into<String>) -> ReadError {
        ReadError::malformed(self.span.clone(), message)
    }

    pub(super) fn unsupported(&self, feature: impl Into<String>) -> ReadError {
        ReadError::unsupported(self.span.clone(), feature)
    }
}
