//! What can be typed at the cursor, and which call it is in.

use std::ops::Range;

use pleach_automata::StateId;
use pleach_flow::{FileId, Report};
use pleach_lang::{ItemKind, TokenKind};

use super::{NameKind, hover::inferred, patterns::left_in_pattern};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion {
    pub name: String,
    /// `None` for a keyword.
    pub kind: Option<NameKind>,
    pub arity: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CallHelp {
    /// The function's heading, with the sets that were found for it.
    pub heading: String,
    /// Where each parameter stands in `heading`.
    pub params: Vec<Range<usize>>,
    pub active: usize,
}

const KEYWORDS: &str = "and any assert assume break case continue do elif else end fn head if import input int is list match never \
                        not or print return skip tail then type while";

/// Those that start with the word being typed, by name. In a pattern, only the constructors
/// that the earlier cases leave for that place.
pub fn completions(report: &Report<'_>, offset: usize) -> Vec<Completion> {
    let analysis = report.analysis();
    let (text, mut tokens) = (&analysis.file(FileId::ROOT).text, tokens_before(report, offset));
    let is_word = |(_, range): &mut (TokenKind, Range<usize>)| {
        range.end == offset
            && text[range.clone()].starts_with(|c: char| c.is_alphabetic() || c == '_')
    };
    let typed = tokens.pop_if(is_word).map_or("", |word| &text[word.1]);
    let is_prose = |(kind, range): &(TokenKind, Range<usize>)| {
        matches!(kind, TokenKind::Comment | TokenKind::UnclosedString) && range.end == offset
    };
    if tokens.last().is_some_and(is_prose) {
        return Vec::new();
    }
    let (mut completions, is_open) = match left_in_pattern(report, &tokens, offset) {
        Some(left) => roots(report, left),
        None => (all_names(report, offset), true),
    };
    // The word being typed is itself a variable or a constructor by now.
    let is_echo = |it: &Completion| {
        is_open
            && it.name == typed
            && matches!(it.kind, Some(NameKind::Variable | NameKind::Constructor))
    };
    completions.retain(|completion| completion.name.starts_with(typed) && !is_echo(completion));
    completions.sort_by(|a, b| a.name.cmp(&b.name));
    completions.dedup();
    completions
}

pub fn call_help(report: &Report<'_>, offset: usize) -> Option<CallHelp> {
    let analysis = report.analysis();
    let text = &analysis.file(FileId::ROOT).text;
    // For each open bracket, the function that it calls and the commas seen in it.
    let (mut open, mut previous) = (Vec::new(), None);
    for (kind, range) in tokens_before(report, offset) {
        match kind {
            TokenKind::OpenParen => open.push((
                previous.and_then(|name| analysis.scope().function(&pleach_lang::normalize(name))),
                0,
            )),
            TokenKind::OpenBracket => open.push((None, 0)),
            TokenKind::CloseParen | TokenKind::CloseBracket => drop(open.pop()),
            TokenKind::Comma => open.last_mut().into_iter().for_each(|call| call.1 += 1),
            TokenKind::Assign | TokenKind::Then | TokenKind::Do | TokenKind::End => open.clear(),
            _ => {}
        }
        previous = (kind == TokenKind::Name).then(|| &text[range]);
    }
    let (item, active) = open.into_iter().rev().find_map(|(item, commas)| Some((item?, commas)))?;
    let (function, (sets, result, _)) = (analysis.function(item), inferred(report, item));
    let (mut heading, mut params) = (format!("{}(", function.name.as_ref()?), Vec::new());
    for (param, set) in function.params.iter().zip(sets) {
        heading += if params.is_empty() { "" } else { ", " };
        let start = heading.len();
        heading +=
            &format!("{}: {}", function.locals[param.local], pleach_notation::shorten(&set, 40));
        params.push(start..heading.len());
    }
    Some(CallHelp {
        heading: format!("{heading}) -> {}", pleach_notation::shorten(&result, 40)),
        params,
        active,
    })
}

/// The constructors at the root of a set's rules, and whether it has anything else.
pub(super) fn roots(report: &Report<'_>, set: StateId) -> (Vec<Completion>, bool) {
    let analysis = report.analysis();
    let known = &analysis.constructors().arities;
    let mut sets = analysis.sets();
    let store = sets.store();
    let admitted = known.iter().filter(|&(name, &arity)| {
        let symbol = store.symbol(name, arity);
        store[set].is_open_to(symbol) || !store[set].rules_for(symbol).is_empty()
    });
    let mut roots: Vec<_> = admitted
        .map(|(name, &arity)| Completion {
            name: name.to_string(),
            kind: Some(NameKind::Constructor),
            arity,
        })
        .collect();
    roots.sort_by(|a, b| a.name.cmp(&b.name));
    (roots, !store[set].ints.is_empty() || store[set].all_except.is_some())
}

fn tokens_before(report: &Report<'_>, offset: usize) -> Vec<(TokenKind, Range<usize>)> {
    let analysis = report.analysis();
    let start = analysis.item_start_before(offset);
    let tokens = pleach_lang::tokens(&analysis.file(FileId::ROOT).text[start..offset]);
    tokens.map(|(kind, range)| (kind, start + range.start..start + range.end)).collect()
}

fn all_names(report: &Report<'_>, offset: usize) -> Vec<Completion> {
    let analysis = report.analysis();
    let named = |name: &str, kind, arity| Completion { name: name.into(), kind, arity };
    let mut names: Vec<_> =
        KEYWORDS.split_whitespace().map(|keyword| named(keyword, None, 0)).collect();
    for (kind, name_kind) in
        [(ItemKind::Function, NameKind::Function), (ItemKind::Type, NameKind::Type)]
    {
        names.extend(
            analysis.scope().names(kind).map(|(name, arity)| named(name, Some(name_kind), arity)),
        );
    }
    names.extend(
        analysis
            .constructors()
            .arities
            .iter()
            .map(|(name, &arity)| named(name, Some(NameKind::Constructor), arity)),
    );
    let within = |&item: &_| {
        let map = analysis.source_map(item);
        map.params_close.is_some() && offset <= analysis.place(item, map.end).end
    };
    let owner = analysis
        .items_in(offset..offset)
        .into_iter()
        .find(within)
        .unwrap_or(analysis.scope().functions[0]);
    names.extend(
        analysis
            .function(owner)
            .locals
            .values()
            .map(|name| named(name, Some(NameKind::Variable), 0)),
    );
    names
}
