//! S-expressions, and how names and strings are written in them.

use std::ops::Range;

use logos::Logos;
use pleach_automata::Budget;
use pleach_notation::{Read, ReadError, Tokens, excerpt};

/// Tools nest a `let` for each shared term, so scripts are far deeper than the terms in them.
const MOST_LEVELS: usize = 200_000;

const RESERVED: [&str; 8] = ["!", "_", "as", "exists", "forall", "let", "match", "par"];

#[derive(Debug)]
pub(crate) struct Sexp<'a> {
    pub(crate) span: Range<usize>,
    pub(crate) content: Content<'a>,
}

#[derive(Debug)]
pub(crate) enum Content<'a> {
    /// Without its bars, if it has any.
    Symbol(&'a str),
    Reserved(&'a str),
    /// With its colon.
    Keyword(&'a str),
    Numeral(&'a str),
    Decimal,
    BitVector,
    /// With its quotes.
    String(&'a str),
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

pub(crate) fn read<'a>(text: &'a str, budget: &mut Budget) -> Read<Vec<Sexp<'a>>> {
    let mut tokens = Tokens::<Token>::new(text);
    let mut items = Vec::new();
    let mut open = Vec::new();
    while !tokens.is_at_end() {
        let span = tokens.span();
        spend(budget, 1, &span)?;
        if tokens.eat("(") {
            if open.len() == MOST_LEVELS {
                let message = format!("this is nested more than {MOST_LEVELS} levels deep");
                return Err(ReadError::limit(span, message));
            }
            open.push((span.start, std::mem::take(&mut items)));
        } else if tokens.eat(")") {
            let Some((start, outer)) = open.pop() else {
                return Err(ReadError::malformed(span, "this `)` closes nothing"));
            };
            let content = Content::List(std::mem::replace(&mut items, outer));
            items.push(Sexp { span: start..span.end, content });
        } else {
            let word = tokens.take(Token::Word, "a closing quote or bar")?;
            items.push(Sexp { span, content: classify(word) });
        }
    }
    match open.first() {
        Some(&(start, _)) => {
            Err(ReadError::malformed(start..start + 1, "this `(` is never closed"))
        }
        None => Ok(items),
    }
}

fn classify(word: &str) -> Content<'_> {
    let is_numeral = |text: &str| !text.is_empty() && text.bytes().all(|it| it.is_ascii_digit());
    if let Some(rest) = word.strip_prefix('|') {
        Content::Symbol(&rest[..rest.len() - 1])
    } else if word.starts_with('"') {
        Content::String(word)
    } else if word.starts_with(':') {
        Content::Keyword(word)
    } else if word.starts_with("#x") || word.starts_with("#b") {
        Content::BitVector
    } else if is_numeral(word) {
        Content::Numeral(word)
    } else if word.split_once('.').is_some_and(|it| is_numeral(it.0) && is_numeral(it.1)) {
        Content::Decimal
    } else if RESERVED.contains(&word) {
        Content::Reserved(word)
    } else {
        Content::Symbol(word)
    }
}

/// Takes steps from the budget, for work on this part of the script.
pub(crate) fn spend(budget: &mut Budget, steps: usize, span: &Range<usize>) -> Read<()> {
    budget.spend(steps).map_err(|exhausted| {
        ReadError::limit(span.clone(), format!("{exhausted} while this was being read"))
    })
}

/// A name, between bars if it needs them.
pub(crate) fn symbol(name: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(c);
    let starts_well = name.starts_with(|c: char| !c.is_ascii_digit() && c != '-');
    if starts_well && name.chars().all(is_plain) && !RESERVED.contains(&name) {
        name.into()
    } else {
        format!("|{name}|")
    }
}

/// A text as a string literal.
pub fn string(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

impl<'a> Sexp<'a> {
    pub(crate) fn symbol(&self) -> Read<&'a str> {
        match self.content {
            Content::Symbol(name) => Ok(name),
            _ => Err(self.expected("a name")),
        }
    }

    pub(crate) fn keyword(&self) -> Read<&'a str> {
        match self.content {
            Content::Keyword(keyword) => Ok(keyword),
            _ => Err(self.expected("a keyword, such as `:named`")),
        }
    }

    pub(crate) fn count(&self) -> Read<usize> {
        match self.content {
            Content::Numeral(digits) => {
                digits.parse().map_err(|_| self.malformed("this number is too large"))
            }
            _ => Err(self.expected("a number")),
        }
    }

    pub(crate) fn list(&self) -> Read<&[Self]> {
        match &self.content {
            Content::List(items) => Ok(items),
            _ => Err(self.expected("a list")),
        }
    }

    /// What follows the reserved word, if this is a list that starts with it.
    pub(crate) fn form(&self, word: &str) -> Option<&[Self]> {
        let Content::List(items) = &self.content else { return None };
        let (first, rest) = items.split_first()?;
        matches!(first.content, Content::Reserved(it) if it == word).then_some(rest)
    }

    /// `(name args…)`
    pub(crate) fn application(&self) -> Read<(&'a str, &[Self])> {
        match self.list()?.split_first() {
            Some((name, args)) => Ok((name.symbol()?, args)),
            None => Err(self.malformed("this list is empty")),
        }
    }

    /// `(name args…)`, or a name alone.
    pub(crate) fn name_and_args(&self) -> Read<(&'a str, &[Self])> {
        match self.content {
            Content::List(_) => self.application(),
            _ => Ok((self.symbol()?, &[])),
        }
    }

    /// `(name value)`
    pub(crate) fn binding(&self) -> Read<(&'a str, &Self)> {
        match self.application()? {
            (name, [value]) => Ok((name, value)),
            _ => Err(self.malformed("expected a name and one thing after it")),
        }
    }

    pub(crate) fn expected(&self, what: &str) -> ReadError {
        let found = match self.content {
            Content::Symbol(word) | Content::Keyword(word) | Content::Numeral(word) => {
                format!("`{}`", excerpt(word))
            }
            Content::Reserved(word) => format!("the reserved word `{word}`"),
            Content::Decimal => "a decimal".into(),
            Content::BitVector => "a bit-vector".into(),
            Content::String(_) => "a string".into(),
            Content::List(_) => "a list".into(),
        };
        self.malformed(format!("expected {what}, but found {found}"))
    }

    pub(crate) fn malformed(&self, message: impl Into<String>) -> ReadError {
        ReadError::malformed(self.span.clone(), message)
    }

    pub(crate) fn unsupported(&self, feature: impl Into<String>) -> ReadError {
        ReadError::unsupported(self.span.clone(), feature)
    }

    pub(crate) fn limit(&self, message: impl Into<String>) -> ReadError {
        ReadError::limit(self.span.clone(), message.into())
    }
}

/// The `:keyword value` pairs of an annotation or a command. A value may be missing.
pub(crate) fn attributes<'s, 'a>(
    items: &'s [Sexp<'a>],
) -> Read<Vec<(&'a str, Option<&'s Sexp<'a>>)>> {
    let mut attributes = Vec::new();
    let mut items = items.iter().peekable();
    while let Some(item) = items.next() {
        let value = items.next_if(|next| !matches!(next.content, Content::Keyword(_)));
        attributes.push((item.keyword()?, value));
    }
    Ok(attributes)
}

// The derived drop would recurse once for each level.
impl Drop for Sexp<'_> {
    fn drop(&mut self) {
        let Content::List(items) = &mut self.content else { return };
        let mut pending = std::mem::take(items);
        while let Some(mut item) = pending.pop() {
            if let Content::List(inner) = &mut item.content {
                pending.append(inner);
            }
        }
    }
}
