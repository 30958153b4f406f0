//! The grammar's building blocks, and its error recovery.
//!
//! Once its first token fits, no rule fails: what is missing is reported and replaced by an error
//! node. Nothing is parsed twice, and skipped tokens are consumed, so parsing is linear.

use chumsky::extra::{Full, SimpleState};
use chumsky::input::{InputRef, MapExtra, Stream};
use chumsky::prelude::*;
use chumsky::primitive::select;
use la_arena::Idx;

use super::ast::{List, Spanned, TermNode, Tree};
use super::lexer::TokenKind;
use super::problem::Problem;
use super::repair::Token;
use crate::Span;

/// An input that owns its tokens lets one parser serve every chunk. Its spans count tokens.
pub(super) type Tokens = Stream<std::vec::IntoIter<TokenKind>>;
pub(super) type Error = Rich<'static, TokenKind, SimpleSpan, Problem>;
pub(super) type Extra = Full<Error, SimpleState<Builder>, ()>;
pub(super) type BoxedRule<T> = Boxed<'static, 'static, Tokens, T, Extra>;
pub(super) type Matched<'a, 'b> = &'a mut MapExtra<'static, 'b, Tokens, Extra>;
type Reader<'a, 'b> = &'a mut InputRef<'static, 'b, Tokens, Extra>;

pub(super) trait Rule<T>: Parser<'static, Tokens, T, Extra> + Clone + 'static {}

impl<T, P: Parser<'static, Tokens, T, Extra> + Clone + 'static> Rule<T> for P {}

pub(super) struct Builder {
    pub(super) tokens: Vec<Token>,
    pub(super) tree: Tree,
    recoveries: usize,
}

impl Builder {
    pub(super) fn new(tokens: Vec<Token>) -> Self {
        Self { tokens, tree: Tree::default(), recoveries: 0 }
    }

    fn kind(&self, position: usize) -> Option<TokenKind> {
        self.tokens.get(position).map(|token| token.kind)
    }

    /// The bytes of these tokens; of no tokens, the place just after the one before.
    fn span(&self, tokens: std::ops::Range<usize>) -> Span {
        let Some(last) = tokens.end.checked_sub(1).and_then(|last| self.tokens.get(last)) else {
            return Span::default();
        };
        if tokens.is_empty() {
            last.span.empty_at_end()
        } else {
            self.tokens[tokens.start].span.to(last.span)
        }
    }

    fn starts_assignment(&self, position: usize) -> bool {
        self.kind(position + 1) == Some(TokenKind::Assign)
            && matches!(self.kind(position), Some(TokenKind::Var | TokenKind::Name))
    }

    /// Whether the token cannot be part of an expression, a pattern or a set.
    fn is_boundary(&self, position: usize) -> bool {
        self.kind(position).is_none_or(|kind| {
            kind.starts_statement()
                || kind.ends_block()
                || kind.ends_header()
                || kind == TokenKind::Semicolon
                || self.starts_assignment(position)
        })
    }
}

pub(super) fn span_of(matched: Matched) -> Span {
    let tokens = matched.span().into_range();
    matched.state().span(tokens)
}

pub(super) fn alloc<N: TermNode>(node: N, matched: Matched) -> Idx<Spanned<N>> {
    let span = span_of(matched);
    N::arena(&mut matched.state().tree).alloc(Spanned { node, span })
}

/// Reports a problem at the first of the matched tokens.
pub(super) fn complain(problem: Problem, matched: Matched) {
    let position = matched.span().start;
    complain_at(position, problem, matched);
}

pub(super) fn complain_at(position: usize, problem: Problem, matched: Matched) {
    matched.emit(Rich::custom(SimpleSpan::from(position..position), problem));
}

/// Consumes nothing, but fails once at the end of the input. chumsky keeps only the furthest failure,
/// so it then stops listing the tokens that each alternative expected, which no message here uses.
pub(super) fn mute_expectations() -> impl Rule<()> {
    any().repeated().then(any()).ignored().or(empty())
}

pub(super) fn token(kind: TokenKind) -> impl Rule<Span> {
    select(move |found, matched: Matched| (found == kind).then(|| span_of(matched)))
}

/// An identifier that is not the target of the next statement, as `Y` is in `X := Y := 1`.
pub(super) fn identifier(kind: TokenKind) -> impl Rule<Span> {
    select(move |found, matched: Matched| {
        let position = matched.span().start;
        (found == kind && !matched.state().starts_assignment(position)).then(|| span_of(matched))
    })
}

/// Reports that `what` was expected, and consumes nothing.
pub(super) fn missing(what: &'static str) -> impl Rule<()> {
    custom(move |reader: Reader| {
        report(reader, Problem::Expected(what));
        Ok(())
    })
}

pub(super) fn required<T: 'static>(rule: impl Rule<T>, what: &'static str) -> impl Rule<Option<T>> {
    rule.map(Some).or(missing(what).map(|()| None))
}

/// Reports that `what` was expected, unless one of `kinds` is next. Consumes nothing.
pub(super) fn expect_ahead(kinds: [TokenKind; 2], what: &'static str) -> impl Rule<()> {
    custom(move |reader: Reader| {
        if !reader.peek().is_some_and(|next| kinds.contains(&next)) {
            report(reader, Problem::Expected(what));
        }
        Ok(())
    })
}

/// The `then` or `do` before a body.
pub(super) fn header_end(kind: TokenKind, what: &'static str) -> impl Rule<()> {
    custom(move |reader: Reader| {
        // A brace has been reported already.
        if !eat(reader, kind) && !eat(reader, TokenKind::OpenBrace) {
            report(reader, Problem::Expected(what));
            while !at_boundary(reader) {
                reader.skip();
            }
            if reader.peek().is_some_and(TokenKind::ends_header) {
                reader.skip();
            }
        }
        Ok(())
    })
}

/// Skips what is no statement, up to the next line or the next sure start of one.
pub(super) fn stray_tokens() -> impl Rule<()> {
    let first = select(|found: TokenKind, _: Matched| (!found.ends_block()).then_some(()));
    first.rewind().ignore_then(custom(|reader: Reader| {
        report(reader, Problem::NotAStatement);
        reader.skip();
        let mut depth = 0_usize;
        loop {
            let next = position(reader);
            if at_boundary(reader) || depth == 0 && reader.state().tokens[next].starts_line {
                return Ok(());
            }
            depth = depth.saturating_add_signed(nesting(reader.next()));
        }
    }))
}

/// `( item )`
pub(super) fn parenthesized<T: 'static>(item: impl Rule<T>) -> impl Rule<T> {
    token(TokenKind::OpenParen).ignore_then(custom(move |reader: Reader| {
        let opener = position(reader) - 1;
        let item = reader.parse(&item)?;
        if !eat(reader, TokenKind::CloseParen) {
            report(reader, Problem::Unclosed { opener, expected: "`)`" });
            while skip_to_comma(reader) {}
        }
        Ok(item)
    }))
}

/// `( item, … )`
pub(super) fn arguments<T: 'static>(item: impl Rule<T>) -> impl Rule<List<T>> {
    token(TokenKind::OpenParen).ignore_then(items(item, TokenKind::CloseParen, "`,` or `)`"))
}

/// `[ item, … ]`
pub(super) fn elements<T: 'static>(item: impl Rule<T>) -> impl Rule<List<T>> {
    token(TokenKind::OpenBracket).ignore_then(items(item, TokenKind::CloseBracket, "`,` or `]`"))
}

fn items<T: 'static>(
    item: impl Rule<T>,
    closer: TokenKind,
    expected: &'static str,
) -> impl Rule<List<T>> {
    custom(move |reader: Reader| {
        let opener = position(reader) - 1;
        let recoveries = reader.state().recoveries;
        let mut items = Vec::new();
        let mut has_more = !eat(reader, closer);
        while has_more {
            items.push(reader.parse(&item)?);
            has_more = eat(reader, TokenKind::Comma);
            if !has_more && !eat(reader, closer) {
                report(reader, Problem::Unclosed { opener, expected });
                has_more = skip_to_comma(reader);
            }
        }
        let end = position(reader);
        let builder = reader.state();
        let is_broken = builder.recoveries > recoveries;
        Ok(List { items, closer: builder.span(end - 1..end), is_broken })
    })
}

/// Skips past the next comma of the current list, or else to the list's end, and tells which.
fn skip_to_comma(reader: Reader) -> bool {
    let mut depth = 0;
    while depth >= 0 && !at_boundary(reader) {
        let skipped = reader.next();
        if depth == 0 && skipped == Some(TokenKind::Comma) {
            return true;
        }
        depth += nesting(skipped);
    }
    false
}

fn nesting(kind: Option<TokenKind>) -> isize {
    match kind {
        Some(TokenKind::OpenParen | TokenKind::OpenBracket) => 1,
        Some(TokenKind::CloseParen | TokenKind::CloseBracket) => -1,
        _ => 0,
    }
}

fn position(reader: Reader) -> usize {
    *reader.cursor().inner()
}

fn at_boundary(reader: Reader) -> bool {
    let next = position(reader);
    reader.state().is_boundary(next)
}

fn eat(reader: Reader, kind: TokenKind) -> bool {
    let fits = reader.peek() == Some(kind);
    if fits {
        reader.skip();
    }
    fits
}

fn report(reader: Reader, problem: Problem) {
    let next = position(reader);
    reader.state().recoveries += 1;
    reader.emit(Rich::custom(SimpleSpan::from(next..next), problem));
}
