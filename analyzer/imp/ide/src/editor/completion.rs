//! What can be typed at the cursor.

use pleach_automata::StateId;
use pleach_flow::{Analysis, FileId, Item, Report};
use pleach_lang::{ItemKind, TokenKind};

use super::{NameKind, Token, patterns::left_in_pattern, tokens_before};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion {
    pub name: String,
    /// `None` for a keyword.
    pub kind: Option<NameKind>,
    pub arity: usize,
}

impl Completion {
    fn new(name: &str, kind: Option<NameKind>, arity: usize) -> Self {
        Self { name: name.into(), kind, arity }
    }
}

/// What the values of a set have at their root.
pub(super) struct Roots {
    /// By name.
    pub(super) constructors: Vec<Completion>,
    /// Whether there are also integers, or constructors that the program does not name.
    pub(super) has_others: bool,
}

const KEYWORDS: &str = "and any assert assume break case continue do elif else end fn head if \
                        import input int is list match never not or print return skip tail then \
                        type while";

/// Those that start with the word being typed, by name. In a pattern, only the constructors
/// that the earlier cases leave for that place.
pub fn completions(report: &Report<'_>, offset: usize) -> Vec<Completion> {
    let analysis = report.analysis();
    let text = &analysis.file(FileId::ROOT).text;
    let mut tokens = tokens_before(analysis, offset);
    let is_word = |token: &mut Token| {
        token.range.end == offset
            && text[token.range.clone()].starts_with(|c: char| c.is_alphabetic() || c == '_')
    };
    let typed = tokens.pop_if(is_word).map_or("", |word| &text[word.range]);
    let is_prose = |token: &Token| {
        matches!(token.kind, TokenKind::Comment | TokenKind::UnclosedString)
            && token.range.end == offset
    };
    if tokens.last().is_some_and(is_prose) {
        return Vec::new();
    }
    let (mut completions, is_open) = match left_in_pattern(report, &tokens, offset) {
        Some(left) => {
            let roots = roots(report, left);
            (roots.constructors, roots.has_others)
        }
        None => (all_names(analysis, offset), true),
    };
    // The word being typed is itself a variable or a constructor by now.
    let is_echo = |completion: &Completion| {
        is_open
            && completion.name == typed
            && matches!(completion.kind, Some(NameKind::Variable | NameKind::Constructor))
    };
    completions.retain(|completion| completion.name.starts_with(typed) && !is_echo(completion));
    completions.sort_by(|a, b| a.name.cmp(&b.name));
    completions.dedup();
    completions
}

pub(super) fn roots(report: &Report<'_>, set: StateId) -> Roots {
    let analysis = report.analysis();
    let arities = &analysis.constructors().arities;
    let mut sets = analysis.sets();
    let store = sets.store();
    let mut constructors = Vec::new();
    for (name, &arity) in arities {
        let symbol = store.symbol(name, arity);
        if store[set].is_open_to(symbol) || !store[set].rules_for(symbol).is_empty() {
            constructors.push(Completion::new(name, Some(NameKind::Constructor), arity));
        }
    }
    constructors.sort_by(|a, b| a.name.cmp(&b.name));
    let has_others = !store[set].ints.is_empty() || store[set].all_except.is_some();
    Roots { constructors, has_others }
}

fn all_names(analysis: &Analysis, offset: usize) -> Vec<Completion> {
    let mut names = Vec::new();
    for keyword in KEYWORDS.split_whitespace() {
        names.push(Completion::new(keyword, None, 0));
    }
    for (name, arity) in analysis.scope().names(ItemKind::Function) {
        names.push(Completion::new(name, Some(NameKind::Function), arity));
    }
    for (name, arity) in analysis.scope().names(ItemKind::Type) {
        names.push(Completion::new(name, Some(NameKind::Type), arity));
    }
    for (name, &arity) in &analysis.constructors().arities {
        names.push(Completion::new(name, Some(NameKind::Constructor), arity));
    }
    for name in analysis.function(function_around(analysis, offset)).locals.values() {
        names.push(Completion::new(name, Some(NameKind::Variable), 0));
    }
    names
}

/// The main program, if the offset is in no function's definition.
fn function_around(analysis: &Analysis, offset: usize) -> Item {
    for item in analysis.items_in(offset..offset) {
        let map = analysis.source_map(item);
        if map.params_close.is_some() && offset <= analysis.place(item, map.end).end {
            return item;
        }
    }
    analysis.scope().functions[0]
}
