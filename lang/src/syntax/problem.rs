//! Puts what the grammar found wrong into words, and drops errors that only follow from others.

use super::lexer::TokenKind as T;
use super::repair::Token;
use crate::{Span, StaticError};

/// Past this many errors in one chunk, the text is unlikely to be a program at all.
const MAX_ERRORS: usize = 100;
/// How many tokens are looked at for the cause of an error.
const NEARBY: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Problem {
    Expected(&'static str),
    /// `opener` is the position of the bracket.
    Unclosed {
        opener: usize,
        expected: &'static str,
    },
    NotAStatement,
    LowerCaseVariable,
    UpperCaseName,
    EqualsAssigns,
    ChainedComparison,
    LooseNot,
    LooseIs,
}

/// Where a problem was found: at the token with this position, which may be past the last.
pub(super) struct Place<'a> {
    pub(super) text: &'a str,
    pub(super) tokens: &'a [Token],
    pub(super) position: usize,
}

impl Place<'_> {
    pub(super) fn describe(&self, problem: Problem) -> StaticError {
        let here = self.token(0).map_or_else(Span::default, |token| token.span);
        let word = self.word(here);
        let error = |message: &str, help: &str| StaticError::syntax(here, message).with_help(help);
        match problem {
            Problem::Expected(what) => self.expected(what),
            Problem::Unclosed { opener, .. }
                if self.tokens[opener].kind == T::OpenBracket && self.kind(0) == Some(T::Bar) =>
            {
                error("`|` does not join a list's head and tail", "write `H :: T` for `[H|T]`")
            }
            Problem::Unclosed { opener, .. }
                if self.kind(0) == Some(T::Comma) && self.is_plain_parenthesis(opener) =>
            {
                error("there are no tuples", "name a constructor, as in `pair(A, B)`")
            }
            Problem::Unclosed { opener, expected } => {
                let opener = self.tokens[opener].span;
                let label = format!("this `{}` is still open", self.word(opener));
                self.expected(expected).with_related(opener, label)
            }
            Problem::NotAStatement => {
                let message = format!("expected a statement, found `{word}`");
                let help = self.statement_help(&word).or_else(|| self.help());
                StaticError { help, ..StaticError::syntax(here, message) }
            }
            Problem::LowerCaseVariable => error(
                &format!("`{word}` is not a variable"),
                &match capitalized(&word) {
                    upper if upper != word => {
                        format!("a variable starts with an upper-case letter: write `{upper}`")
                    }
                    _ => format!(
                        "a variable starts with an upper-case letter or `_`: write `_{word}`"
                    ),
                },
            ),
            Problem::UpperCaseName => error(
                &format!("`{word}` is a variable, so it cannot name a function or a type"),
                "start the name with a lower-case letter",
            ),
            Problem::EqualsAssigns => error("`=` compares; it does not assign", "write `:=`"),
            Problem::ChainedComparison => error(
                "comparisons cannot be chained",
                "join them with `and`, as in `A < B and B < C`",
            ),
            Problem::LooseNot => error(
                &format!("`not` binds more loosely than `{word}`"),
                "put `not` and its operand in parentheses",
            ),
            Problem::LooseIs => error(
                &format!("`is` binds more loosely than `{word}`"),
                "put the `is` test in parentheses",
            ),
        }
    }

    fn expected(&self, what: &str) -> StaticError {
        let found = self.token(0).filter(|token| token.span.start < token.span.end);
        let before = self.tokens[..self.position.min(self.tokens.len())].iter();
        let previous = before.rev().find(|token| token.span.start < token.span.end);
        let (span, message) = match (previous, found) {
            // What comes on a later line is most likely correct in itself.
            (Some(previous), None | Some(Token { starts_line: true, .. })) => {
                (previous.span, format!("expected {what} after `{}`", self.word(previous.span)))
            }
            (_, Some(found)) => {
                (found.span, format!("expected {what}, found `{}`", self.word(found.span)))
            }
            (None, None) => (Span::default(), format!("expected {what}")),
        };
        StaticError { help: self.help(), ..StaticError::syntax(span, message) }
    }

    fn is_plain_parenthesis(&self, position: usize) -> bool {
        let before = position.checked_sub(1).map(|at| self.tokens[at].kind);
        self.tokens[position].kind == T::OpenParen
            && !matches!(
                before,
                Some(T::Name | T::Var | T::Int | T::Input | T::Print | T::Assert | T::Assume)
            )
    }

    /// Whether the token here lies between `case` and its `then`.
    fn is_in_pattern(&self) -> bool {
        let before = self.tokens[..self.position.min(self.tokens.len())].iter().rev().take(NEARBY);
        let mut keywords = before.map(|token| token.kind).filter(|kind| kind.is_keyword());
        keywords.next() == Some(T::Case)
    }

    fn help(&self) -> Option<String> {
        let help = match (self.kind(-1), self.kind(0), self.kind(1)) {
            (_, Some(T::Arrow | T::Colon), _) | (_, Some(T::Equals), Some(T::Greater))
                if self.is_in_pattern() =>
            {
                "write `case PATTERN then …`"
            }
            (_, Some(T::Bar | T::DotDot | T::Or), _) if self.is_in_pattern() => {
                "test a set in a guard, as in `case X if X is 1 | 3..5 then`"
            }
            (Some(T::Is), Some(T::Not), _) => "write `not X is S`, or `X is ~S`",
            (Some(T::Less), Some(T::Greater), _) => "write `!=`",
            (Some(T::Var | T::Name), Some(T::OpenBracket), _)
                if matches!(self.kind(-2), Some(T::Colon | T::Arrow | T::Is)) =>
            {
                "a set of lists is written as in `list(int)`"
            }
            (Some(T::Var | T::CloseParen), Some(T::OpenBracket), _) => {
                "lists have no indexing: use `head`, `tail` or `match`"
            }
            (_, Some(T::Minus), Some(T::Minus)) => "a comment starts with `//`",
            (Some(T::Return), ..) => "to return nothing, write `return unit`",
            (Some(T::Comma), Some(T::CloseParen | T::CloseBracket), _) => "remove the last comma",
            (Some(T::Int), Some(T::Dot), Some(T::Int)) => "all numbers are integers",
            (_, Some(T::Dot), _) => "a projection names its constructor, as in `pair.1(P)`",
            (Some(T::Var), Some(T::OpenParen), _) => {
                "the name of a function or a constructor starts with a lower-case letter"
            }
            (Some(T::If | T::Elif | T::While | T::Assert | T::Assume), _, Some(T::Assign)) => {
                "`:=` assigns; to compare, write `==`"
            }
            _ => return None,
        };
        Some(help.to_owned())
    }

    fn statement_help(&self, word: &str) -> Option<String> {
        let help = match (self.kind(0)?, word) {
            (T::Name, "elseif" | "elsif") => "write `elif`",
            (T::Name, "def" | "fun" | "func" | "function") => "a function starts with `fn`",
            (T::Name, "let" | "var" | "const") => "variables need no declaration: write `X := …`",
            (T::Name, "for" | "loop" | "repeat") => "the only loop is `while … do … end`",
            (T::Name, "fi" | "od" | "done" | "endif" | "endwhile") => "a block closes with `end`",
            (T::Name, "mod" | "rem") => "the remainder is written `%`",
            (T::Name, "div") => "division is written `/`",
            (T::Var, _) if word.starts_with('_') && self.kind(-1) == Some(T::Int) => {
                "a number is written without `_`"
            }
            (T::Var, _) if self.is_last_value() => {
                return Some(format!(
                    "to give a result, write `return`; to assign, write `{word} := …`"
                ));
            }
            (T::Var, _) => return Some(format!("to assign, write `{word} := …`")),
            _ => return None,
        };
        Some(help.to_owned())
    }

    /// Whether what starts here assigns nothing and ends its block, as a result does in other languages.
    fn is_last_value(&self) -> bool {
        let stops = |it: &&Token| {
            it.starts_line || it.kind.is_keyword() || matches!(it.kind, T::Equals | T::Assign)
        };
        let stop = self.tokens[self.position + 1..].iter().take(NEARBY).find(stops);
        stop.is_some_and(|it| matches!(it.kind, T::End | T::Else | T::Case))
    }

    fn token(&self, distance: isize) -> Option<&Token> {
        self.tokens.get(self.position.checked_add_signed(distance)?)
    }

    fn kind(&self, distance: isize) -> Option<T> {
        self.token(distance).map(|token| token.kind)
    }

    /// The text of a token, cut short enough to quote.
    fn word(&self, span: Span) -> String {
        const MAX_CHARACTERS: usize = 40;
        let word = &self.text[span.range()];
        match word.char_indices().nth(MAX_CHARACTERS) {
            Some((cut, _)) => format!("{}…", &word[..cut]),
            None => word.to_owned(),
        }
    }
}

fn capitalized(word: &str) -> String {
    let mut characters = word.chars();
    characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect()
}

/// Sorts the errors and keeps the first of each line, as later ones there mostly follow from it.
/// A `;` counts as the end of a line.
pub(super) fn without_cascades(text: &str, mut errors: Vec<StaticError>) -> Vec<StaticError> {
    if errors.len() < 2 {
        return errors;
    }
    errors.sort_by_key(|error| error.span.start);
    let breaks: Vec<usize> = text.match_indices(['\r', '\n', ';']).map(|(at, _)| at).collect();
    let line = |span: Span| breaks.partition_point(|&at| at < span.start as usize);
    let mut faulty_lines = Vec::new();
    errors.retain(|error| {
        let is_faulty = |span| faulty_lines.binary_search(&line(span)).is_ok();
        let follows = is_faulty(error.span)
            || error.related.as_ref().is_some_and(|(span, _)| is_faulty(*span));
        faulty_lines.push(line(error.span));
        !follows
    });
    errors.truncate(MAX_ERRORS);
    errors
}
