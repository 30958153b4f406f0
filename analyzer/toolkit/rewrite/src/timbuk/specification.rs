//! Reads the sections about rewriting: rules, patterns, approximations and transducers.

use indexmap::IndexSet;
use pleach_automata::{Alphabet, Pattern};
use pleach_formats::timbuk::{EquationToken, Language, Lexicon, Note, Section, Token, outline};
use pleach_notation::{Read, Tokens};

use super::terms::TermReader;
use crate::{completion::Approximation, reachability::System};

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
    pub notes: Vec<Note>,
    /// The names that `Ops` gives no arity.
    without_arity: Vec<String>,
}

/// The result's alphabet starts with the given one.
pub fn read_specification(text: &str, alphabet: &Alphabet) -> Read<Specification> {
    let outline = outline(text)?;
    let mut spec = Specification {
        alphabet: alphabet.clone(),
        variables: outline.variables.into_iter().map(String::from).collect(),
        languages: outline.languages,
        notes: outline.notes,
        without_arity: outline.declared.without_arity.iter().map(|&name| name.into()).collect(),
        ..Specification::default()
    };
    for &(name, arity) in &outline.declared.symbols {
        spec.alphabet.symbol(name, arity);
    }
    for language in &spec.languages {
        spec.alphabet = language.automaton.over(&spec.alphabet).alphabet().clone();
    }
    let sections = &outline.sections;
    if let Some(section) = spec.first(sections, &["TRS", "Transducer", "Homomorphism"], "system") {
        let mut reader = spec.reader(body(text, section), outline.declared.is_empty());
        let system = match section.keyword {
            "TRS" => System::Rules(reader.rules()?),
            "Transducer" => System::Transducer(reader.transducer(section)?),
            _ => System::Transducer(reader.homomorphism()?),
        };
        spec.alphabet = reader.alphabet;
        spec.system = Some(system);
    }
    for section in sections.iter().filter(|section| section.keyword == "Patterns") {
        spec.read_patterns(text, section)?;
    }
    for language in &mut spec.languages {
        language.automaton = language.automaton.over(&spec.alphabet);
    }
    if let Some(section) = spec.first(sections, &["Approximation", "Equations"], "approximation") {
        let reader = spec.reader(body::<EquationToken>(text, section), true);
        spec.approximation = Some(reader.approximation(spec.languages.first())?);
    }
    Ok(spec)
}

fn body<'a, T: Lexicon<'a>>(text: &'a str, section: &Section<'_>) -> Tokens<'a, T> {
    Tokens::at(&text[..section.body.end], section.body.start)
}

impl Specification {
    /// A term over the symbols and the variables of the file. `_` is a new variable each time.
    pub fn pattern(&self, text: &str) -> Read<Pattern> {
        let mut reader = self.reader(Tokens::<Token>::new(text), false);
        reader.without_arity = &[];
        let pattern = reader.term()?;
        if reader.tokens.is_at_end() {
            Ok(pattern)
        } else {
            Err(reader.tokens.expected("the end of the term"))
        }
    }

    fn reader<'a, T: Lexicon<'a>>(
        &self,
        tokens: Tokens<'a, T>,
        is_open: bool,
    ) -> TermReader<'a, '_, T> {
        TermReader {
            tokens,
            alphabet: self.alphabet.clone(),
            names: &self.variables,
            variables: IndexSet::new(),
            is_open,
            without_arity: &self.without_arity,
        }
    }

    /// The first section with one of these keywords. The others get a note.
    fn first<'s, 'a>(
        &mut self,
        sections: &'s [Section<'a>],
        keywords: &[&str],
        kind: &str,
    ) -> Option<&'s Section<'a>> {
        let mut found = sections.iter().filter(|section| keywords.contains(&section.keyword));
        let first = found.next();
        for section in found {
            let message = format!("this section is not used, since only the first {kind} is");
            self.notes.push(Note { offset: section.offset, message });
        }
        first
    }

    fn read_patterns(&mut self, text: &str, section: &Section<'_>) -> Read<()> {
        let mut reader = self.reader(body::<Token>(text, section), false);
        let mut patterns = Vec::new();
        while !reader.tokens.is_at_end() {
            reader.variables.clear();
            let start = reader.tokens.span().start;
            let pattern = reader.term()?;
            let words: Vec<_> = text[start..reader.tokens.end].split_whitespace().collect();
            patterns.push((words.join(" "), pattern));
        }
        self.alphabet = reader.alphabet;
        self.patterns.append(&mut patterns);
        Ok(())
    }
}
