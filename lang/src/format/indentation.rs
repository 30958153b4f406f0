//! How deep each line is indented, in levels.

use crate::TokenKind::{self, *};

#[derive(Default)]
pub(super) struct Indentation {
    /// For each open block, the keyword that began its current part.
    blocks: Vec<TokenKind>,
    /// For each open bracket, the level of its line.
    brackets: Vec<usize>,
    line: usize,
}

impl Indentation {
    /// The level of a line that starts with this token.
    pub(super) fn start_line(&mut self, kind: TokenKind, starts_statement: bool) -> usize {
        let depth = self.blocks.len();
        self.line = match (self.brackets.last(), kind) {
            (Some(&opener), CloseParen | CloseBracket) => opener,
            (Some(&opener), _) => opener + 1,
            (None, End | Elif | Else | Case | Then | Do) => depth.saturating_sub(1),
            (None, Fn | Type | Import) => 0,
            (None, _) if starts_statement => depth,
            // A header is one level above its body, so its rest goes two in and stands out.
            (None, _) => depth + 1,
        };
        self.line
    }

    /// Whether a comment above this token belongs to what the token closes. Above `elif`, `else`
    /// and `case` it may speak of either part, so the author's indentation decides.
    pub(super) fn comment_is_inside(&self, kind: TokenKind, was_deeper: bool) -> bool {
        match kind {
            _ if kind.ends_block() && self.blocks.last() == Some(&Match) => false,
            End | CloseParen | CloseBracket => true,
            Elif | Else | Case => was_deeper,
            _ => false,
        }
    }

    pub(super) fn pass(&mut self, kind: TokenKind, starts_statement: bool) {
        match kind {
            // The guard of a case opens nothing.
            If if !starts_statement => {}
            If | While | Match | Fn => self.blocks.push(kind),
            Elif | Else | Case => self.blocks.last_mut().into_iter().for_each(|part| *part = kind),
            End => _ = self.blocks.pop(),
            OpenParen | OpenBracket => self.brackets.push(self.line),
            CloseParen | CloseBracket => _ = self.brackets.pop(),
            _ => {}
        }
    }
}
