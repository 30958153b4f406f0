//! Lassos as Spot writes them: `a & !b; cycle{b; !a}`.

use pleach_automata::id;
use pleach_notation::{Read, ReadError, Tokens};

use super::lexer::{Token, quoted, unquoted};
use crate::omega::{buchi::sorted, labels::Letter, lasso::Lasso, space::Space};

impl Space {
    pub fn word_text(&self, word: &Lasso) -> String {
        let cycle = Vec::from_iter(word.cycle.iter().map(|it| self.letter_text(it)));
        let prefix = word.prefix.iter().map(|it| self.letter_text(it) + "; ");
        format!("{}cycle{{{}}}", String::from_iter(prefix), cycle.join("; "))
    }

    fn letter_text(&self, letter: &Letter) -> String {
        if self.code_width.is_some() {
            let name = &self.names[letter.iter().map(|track| 1 << track).sum::<usize>()];
            let is_number = name.bytes().all(|it| it.is_ascii_digit());
            return if is_number { name.clone() } else { name_text(name) };
        }
        let literals = self.names.iter().zip(0..).map(|(name, track)| {
            format!("{}{}", if letter.contains(&track) { "" } else { "!" }, name_text(name))
        });
        if self.names.is_empty() { "1".into() } else { Vec::from_iter(literals).join(" & ") }
    }

    /// A proposition that a letter does not mention is false.
    pub fn read_word(&self, text: &str) -> Read<Lasso> {
        let tokens = &mut Tokens::new(text);
        let mut prefix = Vec::new();
        while tokens.text() != "cycle" {
            prefix.push(self.letter(tokens)?);
            if !tokens.eat(";") {
                return Err(tokens.expected("`;`, and at last `cycle{…}`"));
            }
        }
        tokens.advance();
        tokens.expect("{")?;
        let mut cycle = vec![self.letter(tokens)?];
        while tokens.eat(";") {
            cycle.push(self.letter(tokens)?);
        }
        tokens.expect("}")?;
        if tokens.is_at_end() {
            Ok(Lasso { prefix, cycle })
        } else {
            Err(tokens.expected("the end of the word"))
        }
    }

    fn letter(&self, tokens: &mut Tokens<'_, Token>) -> Read<Letter> {
        if let Some(width) = self.code_width {
            let code = self.name(tokens, "a letter of the automaton")?;
            return Ok((0..width).filter(|track| code >> track & 1 != 0).collect());
        }
        let mut literals = Vec::new();
        if !self.names.contains("1") && tokens.eat("1") {
            return Ok(Letter::new());
        }
        while literals.is_empty() || tokens.eat("&") {
            let is_true = !tokens.eat("!");
            let span = tokens.span();
            let track = id(self.name(tokens, "a proposition of the automaton")?);
            if literals.contains(&(track, !is_true)) {
                return Err(ReadError::malformed(span, "this cannot be both true and false"));
            }
            literals.push((track, is_true));
        }
        Ok(sorted(literals.into_iter().filter(|it| it.1).map(|it| it.0).collect()))
    }

    fn name(&self, tokens: &mut Tokens<'_, Token>, what: &str) -> Read<usize> {
        let is_quoted = tokens.kind == Some(Token::String);
        let name = if is_quoted { unquoted(tokens.text()) } else { tokens.text().into() };
        let number = self.names.get_index_of(&name).ok_or_else(|| tokens.expected(what))?;
        tokens.advance();
        Ok(number)
    }
}

/// In Spot's words a capital may start an operator, so such a name is quoted.
pub(super) fn name_text(name: &str) -> String {
    let is_plain = name.starts_with(|it: char| it.is_ascii_alphabetic() && !"FGX".contains(it))
        && name.chars().all(|it| it.is_ascii_alphanumeric() || it == '_')
        && !matches!(name, "cycle" | "true" | "false" | "xor" | "U" | "R" | "V" | "W" | "M");
    if is_plain { name.into() } else { quoted(name) }
}
