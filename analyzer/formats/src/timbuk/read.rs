//! Reads a file section by section. The languages are built here. The sections about rewriting are
//! checked for their form, and get their meaning once all symbols and variables are known.

use std::{borrow::Cow, ops::Range};

use pleach_automata::deep;
use pleach_notation::{Read, ReadError, Tokens, excerpt};

use super::{
    draft::{Declared, Draft, Language},
    form::{skip_approximation, skip_term, starts_section},
    headings::Headings,
    keywords::{is_automaton_part, is_section},
    lexer::{Token, starts_with_arity},
};

/// A few characters such as `q[0--9]` must not fill the memory.
const MOST_STATES_IN_RANGE: usize = 1_000_000;

/// A remark on text that was understood, but may not do what its writer meant.
#[derive(Clone, Debug)]
pub struct Note {
    /// In bytes.
    pub offset: usize,
    pub message: String,
}

/// The languages of a file.
pub struct Languages {
    /// In the file's order. There is at least one.
    pub all: Vec<Language>,
    pub notes: Vec<Note>,
    /// Says so if there are sections about rewriting too.
    pub unused: Option<Note>,
}

/// In the file's order. There is at least one.
pub fn read(text: &str) -> Read<Vec<Language>> {
    Ok(read_languages(text)?.all)
}

pub fn read_languages(text: &str) -> Read<Languages> {
    let Outline { languages, sections, notes, .. } = outline(text)?;
    if languages.is_empty() {
        let end = Tokens::<Token>::at(text, text.trim_end().len());
        return Err(end.expected("an `Automaton` or a `Set` section"));
    }
    let unused = sections.first().map(|section| Note {
        offset: section.offset,
        message: "the sections about rewriting are not used here".into(),
    });
    Ok(Languages { all: languages, notes, unused })
}

/// The languages and the declarations of a file, and the places of its other sections.
#[derive(Default)]
pub struct Outline<'a> {
    pub languages: Vec<Language>,
    pub declared: Declared<'a>,
    pub variables: Vec<&'a str>,
    pub sections: Vec<Section<'a>>,
    pub notes: Vec<Note>,
}

/// A system, an approximation or some patterns.
pub struct Section<'a> {
    pub keyword: &'a str,
    /// Where the keyword is.
    pub offset: usize,
    /// Its rules or terms.
    pub body: Range<usize>,
    /// The states that a transducer lists.
    pub states: Vec<Cow<'a, str>>,
    /// Positions in `states`.
    pub finals: Vec<usize>,
}

pub fn outline(text: &str) -> Read<Outline<'_>> {
    let mut reader = Reader {
        text,
        tokens: Tokens::new(text),
        headings: Headings::new(text),
        outline: Outline::default(),
        drafts: Vec::new(),
    };
    while !reader.tokens.is_at_end() {
        reader
            .section()
            .map_err(|error| unclosed_comment(text, &reader.tokens).unwrap_or(error))?;
    }
    let Reader { mut outline, drafts, .. } = reader;
    for draft in drafts {
        outline.languages.push(draft.finish(&outline.declared)?);
    }
    Ok(outline)
}

fn unclosed_comment(text: &str, tokens: &Tokens<'_, Token>) -> Option<ReadError> {
    let is_unclosed = tokens.kind.is_none() && text[tokens.span().start..].starts_with("(*");
    is_unclosed
        .then(|| ReadError::malformed(tokens.span(), "this comment is never closed with `*)`"))
}

struct Reader<'a> {
    text: &'a str,
    tokens: Tokens<'a, Token>,
    headings: Headings<'a>,
    outline: Outline<'a>,
    drafts: Vec<Draft<'a>>,
}

impl<'a> Reader<'a> {
    fn section(&mut self) -> Read<()> {
        let span = self.tokens.span();
        let keyword = self.tokens.text();
        let is_first_automaton = self.drafts.is_empty() && is_automaton_part(keyword);
        if !is_section(keyword) && !is_first_automaton {
            return Err(self.tokens.expected("a section such as `Ops` or `Automaton`"));
        }
        let mut draft = Draft { name: "A", span, ..Draft::default() };
        if !is_first_automaton {
            self.tokens.advance();
        }
        match keyword {
            "Ops" => return self.symbols(),
            "Vars" | "Const" => return self.names(keyword),
            "Set" => {
                draft.name = self.name()?;
                self.set(&mut draft)?;
            }
            "Regexp" | "SRegexp" => {
                draft.name = self.name()?;
                let (builder, end) = super::regexp::read(self.text, self.tokens.end)?;
                draft.builder = builder;
                self.tokens = Tokens::at(self.text, end);
            }
            "Automaton" => {
                draft.name = if self.is_unnamed() { keyword } else { self.name()? };
                self.automaton(&mut draft)?;
            }
            _ if is_first_automaton => self.automaton(&mut draft)?,
            _ => return self.rewriting_section(keyword, draft),
        }
        self.drafts.push(draft);
        Ok(())
    }

    fn name(&mut self) -> Read<&'a str> {
        self.tokens.take(Token::Name, "a name")
    }

    /// Whether `Automaton` is followed at once by the heading `States`.
    fn is_unnamed(&self) -> bool {
        let is_name =
            self.tokens.peek() == "States" && !self.headings.starts_line(self.tokens.span().start);
        self.tokens.text() == "States" && !is_name
    }

    fn note(&mut self, offset: usize, message: String) {
        self.outline.notes.push(Note { offset, message });
    }

    /// Whether the list of names or terms under this keyword goes on.
    fn has_item(&mut self, list: &str) -> bool {
        let word = self.tokens.text();
        if self.tokens.is_at_end() || (word == "Final" && self.tokens.peek() == "States") {
            return false;
        }
        if !starts_section(&self.tokens) {
            return true;
        }
        let is_symbol = self.outline.declared.symbols.contains(&(word, 0));
        if list == "Vars" && (is_symbol || self.outline.variables.contains(&word)) {
            return false;
        }
        let offset = self.tokens.span().start;
        let reading = self.headings.reading(offset, list);
        if reading.is_doubtful {
            let role = if reading.is_heading { "starts a section" } else { "is a name" };
            self.note(offset, format!("`{word}` {role} here, going by its place on the line"));
        }
        !reading.is_heading
    }

    fn symbols(&mut self) -> Read<()> {
        let mut without_arity = Vec::new();
        let mut has_arities = false;
        loop {
            self.note_hidden_declaration();
            let word = self.tokens.text();
            let offset = self.tokens.span().start;
            if self.tokens.peek() == ":" {
                let name = self.name()?;
                self.tokens.advance();
                self.outline.declared.symbols.insert((name, self.tokens.arity("an arity")?));
                has_arities = true;
                continue;
            }
            let is_heading = if without_arity.is_empty() && has_arities {
                is_section(word) || is_automaton_part(word)
            } else {
                is_automaton_part(word) && !self.headings.is_used_as_name(word)
            };
            if is_heading || !self.has_item("Ops") {
                break;
            }
            without_arity.push((self.name()?, offset));
        }
        for (name, offset) in without_arity {
            self.outline.declared.without_arity.insert(name);
            if self.headings.is_used_as_name(name) {
                continue;
            }
            // Among symbols with arities, this is more likely a misspelt heading.
            let name = excerpt(name);
            if has_arities {
                let message = format!("expected a section or `{name}:ARITY`, but found `{name}`");
                return Err(ReadError::malformed(offset..offset, message));
            }
            self.note(offset, format!("`{name}` has no arity, and no rule gives it one"));
        }
        Ok(())
    }

    /// `%x:0` may be meant as a symbol.
    fn note_hidden_declaration(&mut self) {
        let gap = &self.text[self.tokens.end..self.tokens.span().start];
        let Some(word) = gap.split_whitespace().next() else { return };
        if word.starts_with('%') && word.find(':').is_some_and(|at| starts_with_arity(&word[at..]))
        {
            let offset = self.tokens.end + gap.len() - gap.trim_start().len();
            self.note(offset, format!("`{}` starts a comment", excerpt(word)));
        }
    }

    /// `Const` lists the constructors, which only Timbuk's own strategies need.
    fn names(&mut self, list: &str) -> Read<()> {
        while self.has_item(list) {
            let offset = self.tokens.span().start;
            let name = self.tokens.take(Token::Name, "a name or a section")?;
            if list == "Vars" {
                self.outline.variables.push(name);
            } else if !self.headings.is_used_as_name(name) {
                self.note(offset, format!("`{}` in `Const` is no symbol", excerpt(name)));
            }
            if self.tokens.eat(":") {
                self.tokens.arity("an arity")?;
            }
        }
        Ok(())
    }

    fn rewriting_section(&mut self, keyword: &'a str, mut header: Draft<'a>) -> Read<()> {
        let offset = header.span.start;
        let is_unnamed =
            keyword == "Patterns" || (keyword == "Equations" && self.tokens.text() == "Rules");
        if !is_unnamed {
            self.name()?;
        }
        if keyword == "Transducer" {
            self.header(&mut header)?;
        }
        let mut body = self.tokens.end..self.tokens.end;
        match keyword {
            "Patterns" => {
                while self.has_item(keyword) {
                    skip_term(&mut self.tokens)?;
                }
            }
            "Approximation" | "Equations" => {
                body = skip_approximation(self.text, body.start, keyword, &self.headings)?;
                self.tokens = Tokens::at(self.text, body.end);
            }
            _ => {
                while !self.tokens.is_at_end() && !starts_section(&self.tokens) {
                    skip_term(&mut self.tokens)?;
                    self.tokens.expect("->")?;
                    skip_term(&mut self.tokens)?;
                }
            }
        }
        body.end = self.tokens.end;
        let states = header.states.into_iter().collect();
        self.outline.sections.push(Section {
            keyword,
            offset,
            body,
            states,
            finals: header.finals,
        });
        Ok(())
    }

    fn automaton(&mut self, draft: &mut Draft<'a>) -> Read<()> {
        let mut is_prior = self.header(draft)?;
        while !self.tokens.is_at_end() && !starts_section(&self.tokens) {
            let start = self.tokens.span().start;
            if is_automaton_part(self.tokens.text()) && !matches!(self.tokens.peek(), "(" | "->") {
                is_prior = self.header(draft)?;
            }
            if self.tokens.span().start == start {
                self.transition(draft, is_prior)?;
            }
        }
        Ok(())
    }

    /// Reads the lists of states, and says whether `Prior` comes after them.
    fn header(&mut self, draft: &mut Draft<'a>) -> Read<bool> {
        let header = self.headings.header(self.tokens.end)?;
        let mut part = "States";
        while !self.tokens.is_at_end() && self.tokens.span().start < header.end {
            let span = self.tokens.span();
            if header.headings.binary_search(&span.start).is_ok() {
                part = self.tokens.advance();
                if part == "Final" {
                    self.tokens.expect("States")?;
                }
            } else if matches!(part, "Prior" | "Transitions") {
                return Ok(part == "Prior");
            } else {
                self.listed_state(draft, part == "Final")?;
            }
        }
        let has_rules = matches!(part, "Prior" | "Transitions");
        if has_rules || self.tokens.is_at_end() || starts_section(&self.tokens) {
            return Ok(part == "Prior");
        }
        if self.tokens.kind != Some(Token::Name) {
            return Err(self.tokens.expected("a state or `Transitions`"));
        }
        Err(ReadError::malformed(self.tokens.span(), "expected `Transitions` before this rule"))
    }

    fn listed_state(&mut self, draft: &mut Draft<'a>, is_final: bool) -> Read<()> {
        let span = self.tokens.span();
        let word = self.tokens.text();
        if let Some((prefix, numbers)) = state_range(word).filter(|_| self.tokens.peek() != ":") {
            if draft.states.len().saturating_add(numbers.len()) > MOST_STATES_IN_RANGE {
                let message = format!("ranges have at most {MOST_STATES_IN_RANGE} states");
                return Err(ReadError::limit(span, message));
            }
            self.tokens.advance();
            for number in numbers {
                let (state, _) = draft.states.insert_full(format!("{prefix}{number}").into());
                if is_final {
                    draft.finals.push(state);
                }
            }
            return Ok(());
        }
        let state = self.state(draft)?;
        if is_final {
            draft.finals.push(state);
        }
        if self.tokens.eat(":") && self.tokens.take(Token::Quoted, "a description").is_err() {
            self.tokens.arity("an arity")?;
        }
        // A misspelt heading would turn the final states into ordinary ones.
        let is_heading_word = ["final", "finals"].iter().any(|it| word.eq_ignore_ascii_case(it));
        if is_heading_word
            && !is_final
            && self.tokens.end == span.end
            && self.headings.starts_line(span.start)
            && !self.headings.is_used_as_name(word)
        {
            return Err(ReadError::malformed(span, "expected `Final States`"));
        }
        Ok(())
    }

    fn transition(&mut self, draft: &mut Draft<'a>, is_prior: bool) -> Read<()> {
        let symbol = self.tokens.take(Token::Name, "a transition or a section")?;
        let is_bare = self.tokens.text() != "(";
        let start = draft.args.len();
        self.arguments(|reader| {
            let state = reader.state(draft)?;
            draft.args.push(state);
            Ok(())
        })?;
        self.tokens.expect("->")?;
        let target = self.state(draft)?;
        let args = start..draft.args.len();
        if is_prior {
            draft.prior.push((symbol, args.clone(), target));
        }
        if is_bare {
            draft.bare.push((symbol, target));
        } else {
            draft.transitions.push((symbol, args, target));
        }
        Ok(())
    }

    fn set(&mut self, draft: &mut Draft<'a>) -> Read<()> {
        while self.has_item("Set") {
            let offset = self.tokens.span().start;
            let name = self.tokens.text();
            let state = self.term(draft)?;
            draft.finals.push(state);
            if !self.outline.declared.is_empty()
                && !self.outline.declared.has(name, 0)
                && self.tokens.end == offset + name.len()
            {
                let name = excerpt(name);
                self.note(offset, format!("`{name}` is not in `Ops`, and is read as a constant"));
            }
        }
        Ok(())
    }

    /// A new state that accepts just this term.
    fn term(&mut self, draft: &mut Draft<'a>) -> Read<usize> {
        let symbol = self.tokens.take(Token::Name, "a term")?;
        let mut args = Vec::new();
        self.arguments(|reader| {
            args.push(deep(|| reader.term(draft))?);
            Ok(())
        })?;
        let (state, _) = draft.states.insert_full(format!("q{}", draft.states.len()).into());
        draft.transitions.push((symbol, draft.args.len()..draft.args.len() + args.len(), state));
        draft.args.extend(args);
        Ok(state)
    }

    /// A state may be a term, as in `q(key(u))`.
    fn state(&mut self, draft: &mut Draft<'a>) -> Read<usize> {
        let mut name = Cow::Borrowed(self.tokens.take(Token::Name, "a state")?);
        if self.tokens.text() == "(" {
            self.spell_arguments(name.to_mut())?;
        }
        Ok(draft.states.insert_full(name).0)
    }

    fn spell_arguments(&mut self, text: &mut String) -> Read<()> {
        let start = text.len();
        self.arguments(|reader| {
            text.push(if text.len() == start { '(' } else { ',' });
            text.push_str(reader.name()?);
            deep(|| reader.spell_arguments(text))
        })?;
        if text.len() > start {
            text.push(')');
        }
        Ok(())
    }

    /// Nothing, `()`, or a list.
    fn arguments(&mut self, mut item: impl FnMut(&mut Self) -> Read<()>) -> Read<()> {
        if !self.tokens.eat("(") || self.tokens.eat(")") {
            return Ok(());
        }
        self.tokens.enter()?;
        let mut count = 0;
        while self.tokens.has_argument(count)? {
            item(self)?;
            count += 1;
        }
        self.tokens.leave();
        if self.tokens.eat(")") { Ok(()) } else { Err(self.tokens.expected("`,` or `)`")) }
    }
}

/// The prefix and the numbers of `q[0--9]`.
pub(super) fn state_range(word: &str) -> Option<(&str, Range<usize>)> {
    let (prefix, bounds) = word.strip_suffix(']')?.split_once('[')?;
    let (first, last) = bounds.split_once("--")?;
    Some((prefix, first.parse().ok()?..last.parse::<usize>().ok()?.checked_add(1)?))
}
