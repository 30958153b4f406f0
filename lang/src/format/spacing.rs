//! Where a space goes between two tokens on one line.

use crate::TokenKind::{self, *};

/// Whether this `-` or `+` belongs to what follows it. After `..` it always starts the bound.
pub(super) fn is_sign(previous: Option<TokenKind>, kind: TokenKind) -> bool {
    let follows_operand =
        matches!(previous, Some(Var | Name | Int | String | Question | CloseParen | CloseBracket));
    matches!(kind, Minus | Plus) && !follows_operand
}

pub(super) fn is_spaced(left: TokenKind, right: TokenKind) -> bool {
    !matches!(
        (left, right),
        (OpenParen | OpenBracket | Dot | At | Tilde, _)
            | (_, CloseParen | CloseBracket | Dot | Comma | Semicolon | Colon)
            // An integer stands before a parenthesis only in `pair.1(P)`.
            | (Name | Input | Int, OpenParen)
            | (Int, DotDot)
            | (DotDot, Int | Minus | Plus)
    )
}
