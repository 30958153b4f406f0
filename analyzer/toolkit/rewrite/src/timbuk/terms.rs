//! Reads terms with variables, and the rules and equations that are made of them.

use indexmap::IndexSet;
use pleach_automata::{Alphabet, Pattern, Rule, deep};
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
        let (span, name) = (self.tokens.span(), self.tokens.take(T::NAME, "a term")?);
        let key = (name, if name == "_" { span.start } else { 0 });
        let is_variable =
            name == "_" || self.variables.contains(&key) || self.names.iter().any(|it| it == name);
        if is_variable && self.tokens.text() != "(" {
            return Ok(Pattern::Variable(self.variables.insert_full(key).0));
        }
        let args = self.arguments(|reader| deep(|| reader.term()))?;
        Ok(Pattern::Apply(self.symbol(name, args.len(), span)?, args))
    }

    pub(super) fn symbol(
        &mut self,
        name: &str,
        arity: usize,
        span: std::ops::Range<usize>,
    ) -> Read<pleach_automata::Symbol> {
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
        let (start, known, term) = (self.tokens.span().start, self.variables.len(), self.term()?);
        self.variables.get_index(known).map_or(Ok(term), |(name, _)| {
            Err(ReadError::malformed(
                start..self.tokens.end,
                format!("`{name}` does not occur on the left side"),
            ))
        })
    }

    pub(super) fn rules(&mut self) -> Read<Vec<RewriteRule>> {
        let mut rules = Vec::new();
        while !self.tokens.is_at_end() {
            self.variables.clear();
            let (span, left) = (self.tokens.span(), self.term()?);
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
        let mut it = Approximation::default();
        while !self.tokens.is_at_end() {
            self.variables.clear();
            if self.tokens.eat("[") {
                let (when, mut then) = (self.pair("->")?, Vec::new());
                ["]", "->", "["].into_iter().try_for_each(|mark| self.tokens.expect(mark))?;
                while !self.tokens.eat("]") {
                    then.push(self.pair("->")?);
                }
                it.rules.push(NormalisationRule { when, then });
            } else if matches!(self.tokens.text(), "Rules" | "Equations") && is_bare(&self.tokens) {
                self.tokens.advance();
            } else {
                it.equations.push(self.pair("=")?);
            }
        }
        for (name, args, target) in start.iter().flat_map(|start| &start.prior) {
            it.prior.insert(
                Rule::new(self.alphabet.symbol(name, args.len()), args.iter().copied()),
                *target,
            );
        }
        it.states = start.map(|start| start.states.clone()).unwrap_or_default();
        Ok(Approximation { alphabet: self.alphabet, ..it })
    }

    fn pair(&mut self, mark: &str) -> Read<(Pattern, Pattern)> {
        let left = self.term()?;
        self.tokens.expect(mark)?;
        Ok((left, self.term()?))
    }
}
