//! Reads terms with variables, and the rules and equations that are made of them.

use std::ops::Range;

use indexmap::IndexSet;
use pleach_automata::{Alphabet, Pattern, Rule, Symbol, deep};
use pleach_formats::timbuk::{Language, Lexicon, Token, is_bare};
use pleach_notation::{Read, ReadError, Tokens, excerpt};

use crate::{
    completion::{Approximation, NormalisationRule},
    rules::RewriteRule,
};

pub(super) struct TermReader<'a, 'b, T: Lexicon<'a> = Token> {
    pub(super) tokens: Tokens<'a, T>,
    pub(super) alphabet: Alphabet,
    /// What `Vars` lists.
    pub(super) names: &'b [String],
    /// Those of the current rule, with the place of each `_`.
    pub(super) variables: IndexSet<(&'a str, usize)>,
    /// Whether a symbol may be new. Otherwise a misspelt variable would silently be a constant.
    pub(super) is_open: bool,
    /// The names that may be new all the same, since `Ops` gives them no arity.
    pub(super) without_arity: &'b [String],
}

impl<'a, T: Lexicon<'a>> TermReader<'a, '_, T> {
    pub(super) fn term(&mut self) -> Read<Pattern> {
        let span = self.tokens.span();
        let name = self.tokens.take(T::NAME, "a term")?;
        let key = (name, if name == "_" { span.start } else { 0 });
        let is_variable =
            name == "_" || self.variables.contains(&key) || self.names.iter().any(|it| it == name);
        if is_variable && self.tokens.text() != "(" {
            return Ok(Pattern::Variable(self.variables.insert_full(key).0));
        }
        let args = self.arguments(|reader| deep(|| reader.term()))?;
        Ok(Pattern::Apply(self.symbol(name, args.len(), span)?, args))
    }

    pub(super) fn symbol(&mut self, name: &str, arity: usize, span: Range<usize>) -> Read<Symbol> {
        let may_be_new = self.is_open || self.without_arity.iter().any(|it| it == name);
        if !may_be_new && self.alphabet.find(name, arity).is_none() {
            let name = excerpt(name);
            let hint = if arity == 0 { format!(", nor `{name}` in `Vars`") } else { String::new() };
            return Err(ReadError::malformed(
                span,
                format!("`{name}:{arity}` is not in `Ops`{hint}"),
            ));
        }
        Ok(self.alphabet.symbol(name, arity))
    }

    pub(super) fn arguments<Item>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Read<Item>,
    ) -> Read<Vec<Item>> {
        let mut items = Vec::new();
        if self.tokens.eat("(") && !self.tokens.eat(")") {
            self.tokens.enter()?;
            while self.tokens.has_argument(items.len())? {
                items.push(item(self)?);
            }
            self.tokens.expect(")")?;
            self.tokens.leave();
        }
        Ok(items)
    }

    /// A term whose variables have all been seen in this rule.
    pub(super) fn right_side(&mut self) -> Read<Pattern> {
        let start = self.tokens.span().start;
        let known = self.variables.len();
        let term = self.term()?;
        if let Some((name, _)) = self.variables.get_index(known) {
            let message = format!("`{name}` does not occur on the left side");
            return Err(ReadError::malformed(start..self.tokens.end, message));
        }
        Ok(term)
    }

    pub(super) fn rules(&mut self) -> Read<Vec<RewriteRule>> {
        let mut rules = Vec::new();
        while !self.tokens.is_at_end() {
            self.variables.clear();
            let span = self.tokens.span();
            let left = self.term()?;
            if matches!(left, Pattern::Variable(_)) {
                return Err(ReadError::malformed(
                    span,
                    "the left side of a rule cannot be a variable",
                ));
            }
            self.tokens.expect("->")?;
            rules.push(RewriteRule { left, right: self.right_side()? });
        }
        Ok(rules)
    }

    pub(super) fn approximation(mut self, start: Option<&Language>) -> Read<Approximation> {
        let mut approximation = Approximation::default();
        while !self.tokens.is_at_end() {
            self.variables.clear();
            if self.tokens.eat("[") {
                let when = self.pair("->")?;
                for mark in ["]", "->", "["] {
                    self.tokens.expect(mark)?;
                }
                let mut then = Vec::new();
                while !self.tokens.eat("]") {
                    then.push(self.pair("->")?);
                }
                approximation.rules.push(NormalisationRule { when, then });
            } else if matches!(self.tokens.text(), "Rules" | "Equations") && is_bare(&self.tokens) {
                self.tokens.advance();
            } else {
                approximation.equations.push(self.pair("=")?);
            }
        }
        if let Some(start) = start {
            for (name, args, target) in &start.prior {
                let symbol = self.alphabet.symbol(name, args.len());
                approximation.prior.insert(Rule::new(symbol, args.iter().copied()), *target);
            }
            approximation.states = start.states.clone();
        }
        Ok(Approximation { alphabet: self.alphabet, ..approximation })
    }

    fn pair(&mut self, mark: &str) -> Read<(Pattern, Pattern)> {
        let left = self.term()?;
        self.tokens.expect(mark)?;
        Ok((left, self.term()?))
    }
}
