//! Pairs each block with its `end` before parsing, and enforces the nesting limit.
//!
//! Missing `end`s are supplied and stray ones dropped, so the grammar never backtracks over a
//! block and recovery stays linear.

use super::lexer::TokenKind;
use super::repair::Token;
use crate::{Span, StaticError};

/// How deep blocks, brackets and prefix operators may nest, taken together.
pub const MAX_NESTING: usize = 2_000;

pub(super) struct Balanced {
    pub(super) tokens: Vec<Token>,
    /// Set where the tokens were cut off for nesting too deeply.
    pub(super) too_deep: Option<Span>,
}

pub(super) fn balance(text: &str, tokens: &[Token], errors: &mut Vec<StaticError>) -> Balanced {
    let output = Vec::with_capacity(tokens.len());
    let mut balancer = Balancer { text, errors, output, open: Vec::new(), indent: 0 };
    let (mut brackets, mut prefixes) = (0_usize, 0);
    for &token in tokens {
        use TokenKind::*;
        match token.kind {
            OpenParen | OpenBracket => brackets += 1,
            CloseParen | CloseBracket => brackets = brackets.saturating_sub(1),
            kind if kind == Assign || kind.starts_statement() => brackets = 0,
            _ => {}
        }
        prefixes = if matches!(token.kind, Not | Minus | Tilde) { prefixes + 1 } else { 0 };
        balancer.token(token);
        if balancer.open.len() + brackets + prefixes > MAX_NESTING {
            return Balanced { tokens: balancer.output, too_deep: Some(token.span) };
        }
    }
    balancer.close_down_to(0);
    Balanced { tokens: balancer.output, too_deep: None }
}

struct Balancer<'a> {
    text: &'a str,
    errors: &'a mut Vec<StaticError>,
    output: Vec<Token>,
    open: Vec<OpenBlock>,
    /// The indentation of the current line, in bytes.
    indent: usize,
}

struct OpenBlock {
    opener: Opener,
    /// The keyword that began the current part, such as `if`, `elif`, `else` or `case`.
    part: TokenKind,
    awaits_body: bool,
    /// The real opener is missing or misspelt, so the grammar must not see this block's `end`.
    is_phantom: bool,
    /// An inner block that seems to have taken this block's `end`.
    suspect: Option<Opener>,
}

#[derive(Clone, Copy)]
struct Opener {
    span: Span,
    indent: usize,
    is_else_if: bool,
}

impl Balancer<'_> {
    fn token(&mut self, token: Token) {
        use TokenKind::*;
        if token.starts_line {
            let before = self.text[..token.span.start as usize].bytes().rev();
            self.indent = before.take_while(|byte| matches!(byte, b' ' | b'\t')).count();
        }
        let header = self.open.last().filter(|block| block.awaits_body).map(|block| block.part);
        match token.kind {
            If if header == Some(Case) => {}
            If | While | Match | Fn => self.open(token, false),
            Then | Do | OpenBrace if header.is_some() => self.begin_body(),
            // In an `if` or a `match`, a lone `then` more likely follows a misspelt `elif` or `case`.
            Then if self
                .open
                .last()
                .is_some_and(|block| matches!(block.part, If | Elif | Case)) => {}
            Then => self.open(Token { kind: If, ..token }, true),
            Do | OpenBrace => self.open(token, true),
            // The `end` that follows is that of the `match`.
            Else if self.continues_match() => {
                let error = StaticError::syntax(token.span, "a `match` has no `else`");
                return self.errors.push(error.with_help("write `case _ then`"));
            }
            Elif | Else => return self.next_part(token, [If, Elif], "`if`"),
            Case => return self.next_part(token, [Match, Case], "`match`"),
            End => return self.end(token),
            kind if kind == Assign || kind.starts_statement() => self.begin_body(),
            _ => {}
        }
        self.output.push(token);
    }

    fn open(&mut self, token: Token, is_phantom: bool) {
        self.begin_body();
        let follows_else = self.output.last().is_some_and(|last| last.kind == TokenKind::Else);
        let is_else_if = token.kind == TokenKind::If && follows_else && !token.starts_line;
        self.open.push(OpenBlock {
            opener: Opener { span: token.span, indent: self.indent, is_else_if },
            part: token.kind,
            awaits_body: !is_phantom,
            is_phantom,
            suspect: None,
        });
    }

    /// An `else` that stands left of the open `match` more likely follows a missing `end`.
    fn continues_match(&self) -> bool {
        let mut open = self.open.iter().rev();
        let Some(block) = open.next() else { return false };
        let outer = open.next().filter(|it| matches!(it.part, TokenKind::If | TokenKind::Elif));
        block.part == TokenKind::Case
            && self.indent >= block.opener.indent
            && outer.is_none_or(|it| self.indent > it.opener.indent)
    }

    fn begin_body(&mut self) {
        if let Some(block) = self.open.last_mut() {
            block.awaits_body = false;
        }
    }

    fn next_part(&mut self, token: Token, follows: [TokenKind; 2], owner: &str) {
        match self.open.iter().rposition(|block| follows.contains(&block.part)) {
            Some(depth) => self.close_down_to(depth + 1),
            None => {
                let word = &self.text[token.span.range()];
                let message = format!("this `{word}` does not continue any {owner}");
                self.errors.push(StaticError::syntax(token.span, message));
                let after_else =
                    self.open.last().is_some_and(|block| block.part == TokenKind::Else);
                if after_else && token.kind != TokenKind::Case {
                    return;
                }
                self.open(token, true);
            }
        }
        if let Some(block) = self.open.last_mut() {
            block.part = token.kind;
            block.awaits_body = token.kind != TokenKind::Else;
            if !block.is_phantom {
                self.output.push(token);
            }
        }
    }

    fn end(&mut self, token: Token) {
        let Some(block) = self.open.pop() else {
            self.errors.push(StaticError::syntax(token.span, "there is no block to close here"));
            return;
        };
        if !block.is_phantom {
            self.output.push(token);
        }
        let is_outdented = token.starts_line && self.indent < block.opener.indent;
        if let Some(outer) = self.open.last_mut() {
            let own = (is_outdented || block.opener.is_else_if).then_some(block.opener);
            let is_aligned = token.starts_line && self.indent == block.opener.indent;
            let inner = block.suspect.filter(|_| !is_aligned);
            outer.suspect = outer.suspect.or(inner).or(own);
        }
    }

    fn close_down_to(&mut self, depth: usize) {
        while self.open.len() > depth
            && let Some(block) = self.open.pop()
        {
            if block.is_phantom {
                continue;
            }
            let last = self.output.last().map_or(block.opener.span, |last| last.span);
            // Several blocks that stop at one place make one error.
            if last.start < last.end {
                self.errors.push(self.missing_end(block.suspect.unwrap_or(block.opener), last));
            }
            let span = last.empty_at_end();
            self.output.push(Token { kind: TokenKind::End, span, starts_line: false });
        }
    }

    fn missing_end(&self, opener: Opener, last: Span) -> StaticError {
        let word = &self.text[opener.span.range()];
        let error = StaticError::syntax(last, "an `end` is missing");
        if opener.is_else_if {
            error
                .with_related(
                    opener.span,
                    "`else if` opens a second `if`, which needs its own `end`",
                )
                .with_help("write `elif` in place of `else if`")
        } else {
            error
                .with_related(opener.span, format!("this `{word}` is never closed"))
                .with_help(format!("add `end` after the last statement of the `{word}`"))
        }
    }
}
