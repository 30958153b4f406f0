//! Reads the sections about rewriting: rules, patterns, approximations and transducers.

use indexmap::IndexSet;
use pleach_automata::{Alphabet, Pattern, Rule, deep};
use pleach_rewrite::{Approximation, NormalisationRule, RewriteRule, System};

use super::{
    Language,
    lexer::RuleToken as Token,
    read::{Outline, outline},
};
use crate::{
    ReadError,
    syntax::{Read, Tokens},
};

/// Everything in it is over one alphabet.
#[derive(Clone, Debug, Default)]
pub struct Specification {
    pub alphabet: Alphabet,
    pub variables: Vec<String>,
    /// The first `TRS`, `Transducer` or `Homomorphism`.
    pub system: Option<System>,
    pub languages: Vec<Language>,
    /// Each as it was written.
    pub patterns: Vec<(String, Pattern)>,
    pub approximation: Option<Approximation>,
}

/// The result's alphabet starts with the given one.
pub fn read_specification(text: &str, alphabet: &Alphabet) -> Read<Specification> {
    let Outline { languages, declared, skipped } = outline(text)?;
    let mut spec =
        Specification { alphabet: alphabet.clone(), languages, ..Specification::default() };
    declared.iter().for_each(|&(name, arity)| _ = spec.alphabet.symbol(name, arity));
    for language in &spec.languages {
        spec.alphabet = language.automaton.over(&spec.alphabet).alphabet().clone();
    }
    let sections = |keywords: &'static [&str]| {
        let wanted = skipped.iter().filter(move |it| keywords.contains(&it.0));
        wanted.map(|(keyword, span)| (*keyword, Tokens::<Token>::at(&text[..span.end], span.start)))
    };
    for (_, mut tokens) in sections(&["Vars"]) {
        while !tokens.is_at_end() {
            spec.variables.push(tokens.take(Token::Name, "a variable")?.into());
        }
    }
    let names = spec.variables.clone();
    let reader = |tokens, alphabet: &Alphabet, is_open| TermReader {
        tokens,
        alphabet: alphabet.clone(),
        names: &names,
        variables: IndexSet::new(),
        is_open,
    };
    for (keyword, tokens) in sections(&["TRS", "Transducer", "Homomorphism"]).take(1) {
        let mut reader = reader(tokens, &spec.alphabet, declared.is_empty());
        reader.tokens.take(Token::Name, "a name")?;
        spec.system = Some(match keyword {
            "TRS" => System::Rules(reader.rules()?),
            "Transducer" => System::Transducer(reader.transducer()?),
            _ => System::Transducer(reader.homomorphism()?),
        });
        spec.alphabet = reader.alphabet;
    }
    for (_, tokens) in sections(&["Patterns"]) {
        let mut reader = reader(tokens, &spec.alphabet, false);
        while !reader.tokens.is_at_end() {
            reader.variables.clear();
            let (start, pattern) = (reader.tokens.span().start, reader.term()?);
            let words: Vec<_> = text[start..reader.tokens.end].split_whitespace().collect();
            spec.patterns.push((words.join(" "), pattern));
        }
    }
    spec.languages.iter_mut().for_each(|it| it.automaton = it.automaton.over(&spec.alphabet));
    for (_, tokens) in sections(&["Approximation", "Equations"]).take(1) {
        spec.approximation =
            Some(reader(tokens, &spec.alphabet, true).approximation(spec.languages.first())?);
    }
    Ok(spec)
}

impl Specification {
    /// A term over the symbols and the variables of the file. `_` is a new variable each time.
    pub fn pattern(&self, text: &str) -> Read<Pattern> {
        let (tokens, alphabet) = (Tokens::new(text), self.alphabet.clone());
        let mut reader = TermReader {
            tokens,
            alphabet,
            names: &self.variables,
            variables: IndexSet::new(),
            is_open: false,
        };
        let pattern = reader.term()?;
        if reader.tokens.is_at_end() {
            Ok(pattern)
        } else {
            Err(reader.tokens.expected("the end of the term"))
        }
    }
}

pub(super) struct TermReader<'a, 'b> {
    pub(super) tokens: Tokens<'a, Token>,
    pub(super) alphabet: Alphabet,
    /// What `Vars` lists.
    names: &'b [String],
    /// Those of the current rule, with the place of each `_`.
    pub(super) variables: IndexSet<(&'a str, usize)>,
    /// Whether a symbol may be new. Otherwise a misspelt variable would silently be a constant.
    is_open: bool,
}

impl TermReader<'_, '_> {
    pub(super) fn term(&mut self) -> Read<Pattern> {
        let (span, name) = (self.tokens.span(), self.tokens.take(Token::Name, "a term")?);
        let key = (name, if name == "_" { span.start } else { 0 });
        let is_variable =
            name == "_" || self.variables.contains(&key) || self.names.iter().any(|it| it == name);
        if is_variable && self.tokens.kind != Some(Token::Open) {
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
        if !self.is_open && self.alphabet.find(name, arity).is_none() {
            let name = crate::shorten(name, 40);
            let hint = if arity == 0 { format!(", nor `{name}` in `Vars`") } else { String::new() };
            return Err(ReadError::malformed(
                span,
                format!("`{name}:{arity}` is not in `Ops`{hint}"),
            ));
        }
        Ok(self.alphabet.symbol(name, arity))
    }

    pub(super) fn arguments<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Read<T>,
    ) -> Read<Vec<T>> {
        let mut items = Vec::new();
        if self.tokens.eat("(") && !self.tokens.eat(")") {
            self.tokens.enter()?;
            while self.tokens.has_argument(items.len())? {
                items.push(item(self)?);
            }
            self.tokens.take(Token::Close, "`,` or `)`")?;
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

    fn rules(&mut self) -> Read<Vec<RewriteRule>> {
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

    fn approximation(mut self, start: Option<&Language>) -> Read<Approximation> {
        let mut it = Approximation::default();
        while !self.tokens.is_at_end() && !["Rules", "Equations"].contains(&self.tokens.text()) {
            self.tokens.advance();
        }
        while !self.tokens.is_at_end() {
            self.variables.clear();
            if self.tokens.eat("[") {
                let (when, mut then) = (self.pair("->")?, Vec::new());
                ["]", "->", "["].into_iter().try_for_each(|mark| self.tokens.expect(mark))?;
                while !self.tokens.eat("]") {
                    then.push(self.pair("->")?);
                }
                it.rules.push(NormalisationRule { when, then });
            } else if !self.tokens.eat("Rules") && !self.tokens.eat("Equations") {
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
