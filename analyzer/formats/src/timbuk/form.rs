//! Checks the form of the sections about rewriting, to find where each one ends.

use std::ops::Range;

use pleach_automata::deep;
use pleach_notation::{Read, Tokens};

use super::{
    headings::Headings,
    keywords::is_section,
    lexer::{EquationToken, Lexicon},
};

/// Whether the next word names a section, and has no punctuation after it to make it a symbol.
pub(super) fn starts_section<'a, T: Lexicon<'a>>(tokens: &Tokens<'a, T>) -> bool {
    is_section(tokens.text()) && is_bare(tokens)
}

/// Whether the next word has no punctuation after it that would make it part of a term.
pub fn is_bare<'a, T: Lexicon<'a>>(tokens: &Tokens<'a, T>) -> bool {
    !matches!(tokens.peek(), "(" | ":" | "->" | "=")
}

pub(super) fn skip_term<'a, T: Lexicon<'a>>(tokens: &mut Tokens<'a, T>) -> Read<()> {
    tokens.take(T::NAME, "a term")?;
    if !tokens.eat("(") || tokens.eat(")") {
        return Ok(());
    }
    tokens.enter()?;
    let mut count = 0;
    while tokens.has_argument(count)? {
        deep(|| skip_term(tokens))?;
        count += 1;
    }
    tokens.leave();
    if tokens.eat(")") { Ok(()) } else { Err(tokens.expected("`,` or `)`")) }
}

/// Returns where the equations and the normalisation rules are.
pub(super) fn skip_approximation(
    text: &str,
    offset: usize,
    keyword: &str,
    headings: &Headings<'_>,
) -> Read<Range<usize>> {
    let mut tokens = Tokens::<EquationToken>::at(text, offset);
    let is_part = |tokens: &Tokens<'_, EquationToken>| {
        let word = tokens.text();
        (word == "Rules" || (word == "Equations" && keyword == "Approximation")) && is_bare(tokens)
    };
    // A completion knows the start automaton's states, and makes any other when it is first named.
    if matches!(tokens.text(), "Import" | "States") && is_bare(&tokens) {
        while !tokens.is_at_end() && !is_part(&tokens) {
            if starts_section(&tokens) && headings.reading(tokens.span().start, keyword).is_heading
            {
                break;
            }
            skip_declaration(&mut tokens)?;
        }
    }
    let start = tokens.end;
    while !tokens.is_at_end() {
        if is_part(&tokens) {
            tokens.advance();
        } else if starts_section(&tokens) {
            break;
        } else if tokens.eat("[") {
            skip_pair(&mut tokens, "->")?;
            for mark in ["]", "->", "["] {
                tokens.expect(mark)?;
            }
            while !tokens.eat("]") {
                skip_pair(&mut tokens, "->")?;
            }
        } else {
            skip_pair(&mut tokens, "=")?;
        }
    }
    Ok(start..tokens.end)
}

/// `q`, `q:1` or `q[0--9]`
fn skip_declaration(tokens: &mut Tokens<'_, EquationToken>) -> Read<()> {
    tokens.take(EquationToken::Name, "a state, `Equations` or `Rules`")?;
    if tokens.eat(":") {
        tokens.arity("an arity")?;
    } else if tokens.eat("[") {
        tokens.take(EquationToken::Name, "a range such as `0--9`")?;
        tokens.expect("]")?;
    }
    Ok(())
}

fn skip_pair(tokens: &mut Tokens<'_, EquationToken>, mark: &str) -> Read<()> {
    skip_term(tokens)?;
    tokens.expect(mark)?;
    skip_term(tokens)
}
