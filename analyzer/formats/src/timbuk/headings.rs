//! Tells headings from names. Timbuk's lists have no end mark, and other tools reserve no word, so
//! a state may be called `Set`. What follows the word decides, then whether the file uses it as a
//! name elsewhere, and then the layout.

use std::{cell::OnceCell, ops::Range};

use pleach_notation::{Read, ReadError, Tokens};
use rustc_hash::FxHashSet;

use super::{
    keywords::{UNNAMED_SECTIONS, is_automaton_part, is_section},
    lexer::{EquationToken, Token},
};

/// A name with its arguments or its annotation, seen while looking ahead.
#[derive(Clone)]
struct Item<'a> {
    name: &'a str,
    span: Range<usize>,
    is_bare: bool,
    is_described: bool,
    /// The text of the next token.
    next: &'a str,
}

impl Item<'_> {
    fn is(&self, word: &str) -> bool {
        self.is_bare && self.name == word
    }

    fn starts_rule(&self) -> bool {
        self.next == "->"
    }
}

/// The lists of an automaton or a transducer, up to its transitions.
#[derive(Default)]
pub(super) struct Header {
    /// Where each word of a heading starts, in order.
    pub(super) headings: Vec<usize>,
    pub(super) end: usize,
}

/// How well the text after a word suits the section of that name.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fit {
    No,
    /// Only as a section with nothing in it.
    Empty,
    Yes,
}

/// What a word is, in a list of names or terms.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Reading {
    pub(super) is_heading: bool,
    /// The other reading is possible too, and only the layout decided.
    pub(super) is_doubtful: bool,
}

pub(super) struct Headings<'a> {
    text: &'a str,
    /// The words that stand somewhere beside punctuation, where no heading can.
    names: OnceCell<FxHashSet<&'a str>>,
}

impl<'a> Headings<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text, names: OnceCell::new() }
    }

    pub(super) fn starts_line(&self, offset: usize) -> bool {
        let before = self.text[..offset].trim_end_matches([' ', '\t']);
        before.is_empty() || before.ends_with('\n')
    }

    pub(super) fn is_used_as_name(&self, word: &str) -> bool {
        let names = self.names.get_or_init(|| {
            let mut names = FxHashSet::default();
            let mut tokens = Tokens::<EquationToken>::new(self.text);
            let mut previous = "";
            while !tokens.is_at_end() {
                let word = tokens.advance();
                if matches!(previous, "(" | "," | "->" | "=")
                    || matches!(tokens.text(), "(" | ")" | "," | ":" | "->" | "=")
                {
                    names.insert(word);
                }
                previous = word;
            }
            names
        });
        names.contains(word)
    }

    /// Reads the bare name of a section at `offset`, inside the list of the section `list`.
    pub(super) fn reading(&self, offset: usize, list: &str) -> Reading {
        let certain = |is_heading| Reading { is_heading, is_doubtful: false };
        let items: Vec<_> = self.items(offset).take(4).collect();
        let word = items[0].name;
        let starts_line = self.starts_line(offset);
        if !self.is_used_as_name(word) {
            return certain(starts_line || self.fit(&items) != Fit::No);
        }
        if self.fit(&items) != Fit::Yes || (word == list && UNNAMED_SECTIONS.contains(&word)) {
            return certain(false);
        }
        if UNNAMED_SECTIONS.contains(&word) {
            return Reading { is_heading: starts_line, is_doubtful: true };
        }
        let name = &items[1];
        if !self.is_used_as_name(name.name) && !is_section(name.name) {
            return certain(true);
        }
        Reading { is_heading: starts_line && !self.starts_line(name.span.start), is_doubtful: true }
    }

    fn fit(&self, items: &[Item<'a>]) -> Fit {
        let is_term = |item: &Item<'_>| !item.is_bare || self.is_used_as_name(item.name);
        let is_heading = |item: &Item<'_>| item.is_bare && is_section(item.name);
        let word = items[0].name;
        let Some(second) = items.get(1) else { return Fit::No };
        if UNNAMED_SECTIONS.contains(&word) {
            return match word {
                "Vars" if is_heading(second) => Fit::Empty,
                "Vars" | "Ops" => Fit::Yes,
                _ if is_term(second) && (!is_heading(second) || word == "Patterns") => Fit::Yes,
                _ if is_heading(second) => Fit::Empty,
                _ => Fit::No,
            };
        }
        if !second.is_bare {
            return Fit::No;
        }
        let is_new_name = !is_section(second.name) && !self.is_used_as_name(second.name);
        let third = items.get(2);
        let fits = match word {
            "Automaton" | "Transducer" => {
                second.is("States") || third.is_some_and(|it| is_automaton_part(it.name))
            }
            "TRS" | "Homomorphism" => third.is_some_and(Item::starts_rule),
            "Approximation" | "Equations" => third
                .is_some_and(|it| ["Import", "States", "Equations", "Rules"].contains(&it.name)),
            _ => third.is_some_and(|it| is_term(it) || (is_new_name && !is_heading(it))),
        };
        if fits {
            Fit::Yes
        } else if is_new_name {
            Fit::Empty
        } else {
            Fit::No
        }
    }

    /// Finds the headings among the lists that start at `offset`.
    pub(super) fn header(&self, offset: usize) -> Read<Header> {
        let (items, is_closed) = self.header_items(offset);
        let final_states = self.final_states(&items)?;
        let has_layout =
            is_closed && items.last().is_some_and(|it| self.starts_line(it.span.start));
        let mut header = Header { headings: Vec::new(), end: offset };
        let mut declared = FxHashSet::default();
        for (at, item) in items.iter().enumerate() {
            let is_state = || declared.contains(item.name) || self.is_used_as_name(item.name);
            let is_heading = if !item.is_bare {
                false
            } else if final_states.contains(&at) || (is_closed && at + 1 == items.len()) {
                true
            } else if is_section(item.name) {
                // Without `Transitions`, the lists end at the next section.
                let is_last_list = final_states.last().is_none_or(|&last| last < at);
                if !is_closed && is_last_list && !is_state() {
                    break;
                }
                false
            } else {
                let is_placed = !has_layout || self.starts_line(item.span.start);
                match item.name {
                    "States" if at == 0 => true,
                    "Description" if items.get(at + 1).is_some_and(|it| it.is_described) => true,
                    "States" | "Description" | "Prior" | "Transitions" => is_placed && !is_state(),
                    _ => false,
                }
            };
            if is_heading {
                header.headings.push(item.span.start);
            } else {
                declared.insert(item.name);
            }
            header.end = item.span.end;
        }
        Ok(header)
    }

    /// The items up to the heading of the transitions, and whether there is such a heading.
    fn header_items(&self, offset: usize) -> (Vec<Item<'a>>, bool) {
        let mut items: Vec<Item<'a>> = Vec::new();
        let mut is_past_finals = false;
        for item in self.items(offset) {
            if item.starts_rule() {
                break;
            }
            let may_end_list = is_past_finals || self.starts_line(item.span.start);
            if may_end_list && self.starts_another_header(&item) {
                break;
            }
            if item.is("Transitions") || item.is("Prior") {
                let is_closing = match self.items(item.span.end).next() {
                    None => true,
                    Some(next) if next.starts_rule() => true,
                    Some(next) => {
                        let is_state = || {
                            self.is_used_as_name(item.name) && !self.starts_line(item.span.start)
                        };
                        item.is("Transitions")
                            && may_end_list
                            && (!next.is_bare || is_section(next.name))
                            && !is_state()
                    }
                };
                if is_closing {
                    items.push(item);
                    return (items, true);
                }
            }
            is_past_finals |= item.is("States") && items.last().is_some_and(|it| it.is("Final"));
            items.push(item);
        }
        (items, false)
    }

    fn starts_another_header(&self, item: &Item<'a>) -> bool {
        if !(item.is("Automaton") || item.is("Transducer")) || self.is_used_as_name(item.name) {
            return false;
        }
        let next: Vec<_> = self.items(item.span.end).take(2).collect();
        matches!(&next[..], [name, part] if !name.is("Final") && is_automaton_part(part.name))
    }

    /// The positions of both words of the heading `Final States`.
    fn final_states(&self, items: &[Item<'a>]) -> Read<Vec<usize>> {
        let mut starts: Vec<usize> = (0..items.len().saturating_sub(1))
            .filter(|&at| items[at].is("Final") && items[at + 1].is("States"))
            .collect();
        if let [_, second, ..] = starts[..] {
            starts.retain(|&at| self.starts_line(items[at].span.start));
            if starts.is_empty() {
                let message = "`Final States` comes twice; start a line with the heading";
                return Err(ReadError::malformed(items[second].span.clone(), message));
            }
        }
        Ok(starts.into_iter().flat_map(|at| [at, at + 1]).collect())
    }

    /// The items from `offset` on, for as long as each starts with a name.
    fn items(&self, offset: usize) -> impl Iterator<Item = Item<'a>> + use<'a> {
        let mut tokens = Tokens::<Token>::at(self.text, offset);
        std::iter::from_fn(move || {
            let start = tokens.span().start;
            let name = tokens.take(Token::Name, "a name").ok()?;
            let name_end = tokens.end;
            let mut depth = usize::from(tokens.eat("("));
            while depth > 0 && !tokens.is_at_end() {
                match tokens.advance() {
                    "(" => depth += 1,
                    ")" => depth -= 1,
                    _ => {}
                }
            }
            let mut is_described = false;
            if tokens.eat(":") {
                is_described = tokens.kind == Some(Token::Quoted);
                tokens.advance();
            }
            let next = tokens.text();
            let is_bare = tokens.end == name_end && next != "->";
            Some(Item { name, span: start..tokens.end, is_bare, is_described, next })
        })
    }
}
