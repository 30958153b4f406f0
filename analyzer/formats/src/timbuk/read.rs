//! Reads the automata and the sets of a specification. Declarations are hints: real files leave
//! them out, repeat them and contradict them.

use std::{borrow::Cow, ops::Range};

use indexmap::IndexSet;
use pleach_automata::{Automaton, Budget, Builder, StateId, deep};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::lexer::Token;
use crate::{
    ErrorKind, ReadError,
    syntax::{Read, Tokens},
};

/// Removing ε-rules can square the size of an automaton.
const MOST_STEPS: u64 = 50_000_000;

/// An `Automaton` or a `Set` section.
#[derive(Clone, Debug)]
pub struct Language {
    pub name: String,
    pub automaton: Automaton,
    /// The name of each state that the file names, by its index.
    pub states: Vec<String>,
    /// The transitions under `Prior`.
    pub prior: Vec<(String, Vec<StateId>, StateId)>,
}

/// In the file's order. There is at least one.
pub fn read(text: &str) -> Read<Vec<Language>> {
    let languages = outline(text)?.languages;
    if languages.is_empty() {
        let end = Tokens::<Token>::at(text, text.trim_end().len());
        return Err(end.expected("an `Automaton` or a `Set` section"));
    }
    Ok(languages)
}

pub(super) struct Outline<'a> {
    pub(super) languages: Vec<Language>,
    pub(super) declared: Symbols<'a>,
    /// The keyword of each section about rewriting, and the text after it.
    pub(super) skipped: Vec<(&'a str, Range<usize>)>,
}

pub(super) fn outline(text: &str) -> Read<Outline<'_>> {
    let (declared, drafts, skipped) = Default::default();
    let mut reader = Reader { text, tokens: Tokens::new(text), declared, drafts, skipped };
    reader.sections().map_err(|error| match reader.tokens.kind {
        Some(Token::UnclosedComment) => {
            ReadError::malformed(reader.tokens.span(), "this comment is never closed with `*)`")
        }
        _ => error,
    })?;
    let Reader { declared, drafts, skipped, .. } = reader;
    let languages = drafts.into_iter().map(|draft| draft.finish(&declared)).collect::<Read<_>>()?;
    Ok(Outline { languages, declared, skipped })
}

type Symbols<'a> = IndexSet<(&'a str, usize), FxBuildHasher>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    Start,
    Ops,
    States,
    Finals,
    Prior,
    Transitions,
    Set,
    /// About rewriting.
    Skipped,
}

#[derive(Default)]
struct Draft<'a> {
    name: &'a str,
    span: Range<usize>,
    states: IndexSet<Cow<'a, str>, FxBuildHasher>,
    finals: Vec<usize>,
    /// A symbol, its arguments' place in `args`, and the target.
    transitions: Vec<(&'a str, Range<usize>, usize)>,
    args: Vec<usize>,
    /// `name -> state`, which is a constant or an ε-rule.
    bare: Vec<(&'a str, usize)>,
    prior: Vec<(&'a str, Range<usize>, usize)>,
    /// What a regular expression has built.
    builder: Builder,
}

struct Reader<'a> {
    text: &'a str,
    skipped: Vec<(&'a str, Range<usize>)>,
    tokens: Tokens<'a, Token>,
    declared: Symbols<'a>,
    drafts: Vec<Draft<'a>>,
}

impl<'a> Reader<'a> {
    fn sections(&mut self) -> Read<()> {
        let mut section = Section::Start;
        while !self.tokens.is_at_end() {
            if section == Section::Skipped
                && !matches!(self.tokens.kind, Some(Token::Name | Token::UnclosedComment))
            {
                self.tokens.advance();
                continue;
            }
            let span = self.tokens.span();
            let name = self.tokens.take(Token::Name, "a name or a section")?;
            let is_used =
                matches!(self.tokens.kind, Some(Token::Colon | Token::Open | Token::Arrow));
            match if is_used { None } else { self.heading(name, &span, section)? } {
                Some(next) => {
                    self.end_skipping(section, span.start);
                    section = next;
                }
                None => self.item(name, span, section)?,
            }
        }
        Ok(())
    }

    fn end_skipping(&mut self, section: Section, end: usize) {
        let open = self.skipped.iter_mut().rfind(|it| it.1.start < end);
        open.into_iter().filter(|_| section == Section::Skipped).for_each(|it| it.1.end = end);
    }

    fn heading(
        &mut self,
        word: &'a str,
        span: &Range<usize>,
        now: Section,
    ) -> Read<Option<Section>> {
        let section = match word {
            "Ops" => return Ok(Some(Section::Ops)),
            "Equations"
                if now == Section::Skipped
                    && self.skipped.last().is_some_and(|it| it.0 == "Approximation") =>
            {
                return Ok(None);
            }
            "Vars" | "Const" | "TRS" | "Approximation" | "Equations" | "Patterns"
            | "Transducer" | "Homomorphism" => {
                self.skipped.push((word, span.end..self.text.len()));
                return Ok(Some(Section::Skipped));
            }
            "Regexp" | "SRegexp" => {
                let name = self.tokens.take(Token::Name, "a name")?;
                let (builder, end) = super::regexp::read(self.text, self.tokens.end)?;
                self.drafts.push(Draft { name, span: span.clone(), builder, ..Draft::default() });
                self.tokens = Tokens::at(self.text, end);
                return Ok(Some(Section::Start));
            }
            "Automaton" | "Set" => {
                let is_named = self.tokens.text() != "States";
                let name = if is_named { self.tokens.take(Token::Name, "a name")? } else { word };
                self.drafts.push(Draft { name, span: span.clone(), ..Draft::default() });
                return Ok(Some(if word == "Set" { Section::Set } else { Section::States }));
            }
            _ if now == Section::Skipped => return Ok(None),
            "States" | "Description" => Section::States,
            "Final" => self.tokens.expect("States").map(|()| Section::Finals)?,
            "Prior" => Section::Prior,
            "Transitions" => Section::Transitions,
            _ => return Ok(None),
        };
        if self.drafts.is_empty() {
            self.drafts.push(Draft { name: "A", span: span.clone(), ..Draft::default() });
        }
        Ok(Some(section))
    }

    fn item(&mut self, name: &'a str, span: Range<usize>, section: Section) -> Read<()> {
        match section {
            Section::Start => {
                let found = crate::shorten(name, 40);
                let message =
                    format!("expected a section such as `Ops` or `Automaton`, but found `{found}`");
                return Err(ReadError::malformed(span, message));
            }
            Section::Skipped => {}
            Section::Ops => {
                self.tokens.expect(":")?;
                let arity = self.tokens.arity("an arity")?;
                self.declared.insert((name, arity));
            }
            Section::States | Section::Finals => {
                let state = self.state(name)?;
                if section == Section::Finals {
                    self.draft().finals.push(state);
                }
                if self.tokens.eat(":") && self.tokens.take(Token::Quoted, "").is_err() {
                    self.tokens.arity("an arity")?;
                }
                if self.tokens.kind == Some(Token::Arrow) {
                    return Err(ReadError::malformed(
                        span,
                        "expected `Transitions` before this rule",
                    ));
                }
            }
            Section::Prior | Section::Transitions => {
                self.transition(name, section == Section::Prior)?
            }
            Section::Set => {
                let state = self.term(name)?;
                self.draft().finals.push(state);
            }
        }
        Ok(())
    }

    fn transition(&mut self, symbol: &'a str, is_prior: bool) -> Read<()> {
        let (is_bare, start) = (self.tokens.kind != Some(Token::Open), self.draft().args.len());
        self.arguments(|reader, name| reader.state(name).map(|it| reader.draft().args.push(it)))?;
        self.tokens.expect("->")?;
        let target = self.tokens.take(Token::Name, "a state").and_then(|name| self.state(name))?;
        let draft = self.draft();
        draft.prior.extend(is_prior.then_some((symbol, start..draft.args.len(), target)));
        if is_bare {
            draft.bare.push((symbol, target));
        } else {
            draft.transitions.push((symbol, start..draft.args.len(), target));
        }
        Ok(())
    }

    /// A new state that accepts just this term.
    fn term(&mut self, symbol: &'a str) -> Read<usize> {
        let mut args = Vec::new();
        self.arguments(|reader, name| deep(|| reader.term(name)).map(|state| args.push(state)))?;
        let draft = self.draft();
        let state = draft.states.insert_full(format!("q{}", draft.states.len()).into()).0;
        draft.transitions.push((symbol, draft.args.len()..draft.args.len() + args.len(), state));
        draft.args.extend(args);
        Ok(state)
    }

    /// A state may be a term, as in `q(key(u))`.
    fn state(&mut self, name: &'a str) -> Read<usize> {
        let mut name = Cow::Borrowed(name);
        if self.tokens.kind == Some(Token::Open) {
            self.spell_arguments(name.to_mut())?;
        }
        Ok(self.draft().states.insert_full(name).0)
    }

    fn spell_arguments(&mut self, text: &mut String) -> Read<()> {
        let start = text.len();
        self.arguments(|reader, name| {
            text.push(if text.len() == start { '(' } else { ',' });
            text.push_str(name);
            deep(|| reader.spell_arguments(text))
        })?;
        text.extend((text.len() > start).then_some(')'));
        Ok(())
    }

    /// Nothing, `()`, or a list whose items each start with a name.
    fn arguments(&mut self, mut item: impl FnMut(&mut Self, &'a str) -> Read<()>) -> Read<()> {
        if !self.tokens.eat("(") || self.tokens.eat(")") {
            return Ok(());
        }
        self.tokens.enter()?;
        let mut count = 0;
        while self.tokens.has_argument(count)? {
            self.tokens.take(Token::Name, "a name").and_then(|name| item(self, name))?;
            count += 1;
        }
        self.tokens.leave();
        self.tokens.take(Token::Close, "`,` or `)`").map(drop)
    }

    fn draft(&mut self) -> &mut Draft<'a> {
        self.drafts.last_mut().expect("each section with states starts a draft")
    }
}

impl<'a> Draft<'a> {
    fn finish(mut self, declared: &Symbols<'a>) -> Read<Language> {
        let mut builder = self.builder;
        let states: Vec<StateId> = self.states.iter().map(|_| builder.state()).collect();
        for &(name, target) in &self.bare {
            match self.states.get_index_of(name) {
                Some(from) if from != target && !declared.contains(&(name, 0)) => {
                    builder.epsilon(states[from], states[target]);
                }
                Some(_) if !declared.is_empty() && !declared.contains(&(name, 0)) => {}
                _ => self.transitions.push((name, 0..0, target)),
            }
        }
        let mut used = Symbols::default();
        let positions: Vec<_> =
            self.transitions.iter().map(|it| used.insert_full((it.0, it.1.len())).0).collect();
        let confirmed: FxHashSet<_> = used.intersection(declared).map(|it| it.0).collect();
        let contradicted: FxHashSet<_> =
            used.iter().map(|it| it.0).filter(|name| !confirmed.contains(name)).collect();
        for &(name, arity) in declared.iter().filter(|it| !contradicted.contains(it.0)) {
            builder.symbol(name, arity);
        }
        let symbols: Vec<_> =
            used.iter().map(|&(name, arity)| builder.symbol(name, arity)).collect();
        for ((_, args, target), position) in self.transitions.into_iter().zip(positions) {
            let args = self.args[args].iter().map(|&arg| states[arg]);
            builder.transition(symbols[position], args, states[target]);
        }
        self.finals.iter().for_each(|&state| builder.accept(states[state]));
        let automaton = builder.build(&mut Budget::steps(MOST_STEPS)).map_err(|_| ReadError {
            kind: ErrorKind::Limit,
            message: "this automaton is too large without its ε-rules".into(),
            span: self.span,
        })?;
        let prior = self.prior.into_iter().map(|(name, args, target)| {
            (name.into(), self.args[args].iter().map(|&arg| states[arg]).collect(), states[target])
        });
        let (prior, states) =
            (prior.collect(), self.states.into_iter().map(Cow::into_owned).collect());
        Ok(Language { name: self.name.into(), automaton, states, prior })
    }
}
