//! The fix that declares a function's sets.
//!
//! Declaring changes the question: the function becomes an entry, checked for every combination of its
//! arguments, and its recursive calls rely on the result. So the sets that were seen are tried out in a
//! copy of the function and all that it uses, and grow until they hold there.

use std::path::Path;

use indexmap::IndexSet;
use pleach_automata::{Rule, State, StateId, Store, graph::Graph};
use pleach_flow::{Analysis, FileId, Item, Options, Report};
use pleach_lang::{Span, TokenKind};
use rustc_hash::FxHashMap;

use super::{
    Fix,
    hover::{set_texts, signature_sets},
};
use crate::diagnostics::checked_report;

const MOST_ROUNDS: usize = 5;
/// A trial cannot be cancelled, so it must be short.
const MOST_TRIAL_BYTES: usize = 100_000;

/// None if the declaration would bring a new alarm in the function or below it.
pub(super) fn declaration(report: &Report<'_>, item: Item) -> Option<Fix> {
    let analysis = report.analysis();
    let (function, reached) = (analysis.function(item), report.reached(item));
    let is_declared =
        function.result.is_some() && function.params.iter().all(|param| param.set.is_some());
    if is_declared || reached.is_speculative || !reached.is_entered() {
        return None;
    }
    let (name, mut sets) = (function.name.as_ref()?, signature_sets(report, item));
    let (written, start) = (analysis.item_text(item), analysis.place(item, Span::default()).start);
    for round in 0..MOST_ROUNDS {
        let grown = grown_sets(report, item, name, &sets)?;
        for (set, grown) in sets.iter_mut().zip(grown) {
            let keeps_growing = round > 0 && grown != *set;
            *set = if keeps_growing { folded(analysis.sets().store(), grown) } else { grown };
        }
        let (insertions, mut text) = (insertions_for(report, item, &sets)?, written.to_owned());
        insertions.iter().rev().for_each(|(offset, new)| text.insert_str(offset - start, new));
        if has_all_alarms_of(report, &checked_report(&open_trial(report, item, text)?).ok()?) {
            let title = format!("Declare the sets of `{name}`");
            return Some(Fix { title, mends: None, insertions });
        }
    }
    None
}

/// The sets that the function has when it is called with every combination from these.
fn grown_sets(
    report: &Report<'_>,
    item: Item,
    name: &str,
    sets: &[StateId],
) -> Option<Vec<StateId>> {
    let analysis = report.analysis();
    let params = analysis.signature(item).params.into_iter().zip(sets);
    let (texts, types) = set_texts(
        report,
        &Vec::from_iter(params.map(|(declared, &seen)| declared.unwrap_or(seen))),
    );
    let inputs = Vec::from_iter(texts.iter().map(|text| format!("input({text})"))).join(", ");
    let (written, types) = (analysis.item_text(item), types.join("\n"));
    let trial = open_trial(report, item, format!("{written}\nprint {name}({inputs})\n{types}"))?;
    let seen = signature_sets(&checked_report(&trial).ok()?, trial.scope().function(name)?);
    let (mut from, mut to) = (trial.sets(), analysis.sets());
    Some(seen.iter().map(|&set| to.store().adopt(from.store().automaton(), set)).collect())
}

/// In the order of their offsets.
fn insertions_for(
    report: &Report<'_>,
    item: Item,
    sets: &[StateId],
) -> Option<Vec<(usize, String)>> {
    let analysis = report.analysis();
    let (function, map) = (analysis.function(item), analysis.source_map(item));
    let params =
        function.params.iter().zip(&map.params).map(|(param, &span)| (param.set, span, ": "));
    let slots = params.chain([(function.result, map.params_close?, " -> ")]).zip(sets);
    let (slots, sets): (Vec<_>, Vec<StateId>) = slots.filter(|(slot, _)| slot.0.is_none()).unzip();
    let (texts, definitions) = set_texts(report, &sets);
    let after = |span: Span| analysis.place(item, span).end;
    let mut insertions = Vec::from_iter(
        slots.iter().zip(texts).map(|(slot, text)| (after(slot.1), format!("{}{text}", slot.2))),
    );
    // After the function, where no comment is parted from what it describes.
    let newline = analysis.file(FileId::ROOT).line_ending();
    insertions.extend(
        (!definitions.is_empty())
            .then(|| (after(map.end), format!("{newline}{newline}{}", definitions.join(newline)))),
    );
    Some(insertions)
}

/// A text that defines the function, with every other item that it names, however indirectly.
fn open_trial(report: &Report<'_>, item: Item, mut text: String) -> Option<Analysis> {
    let analysis = report.analysis();
    analysis.unwind_if_cancelled();
    let scope = analysis.scope();
    let (mut items, mut read) = (IndexSet::from([item]), 0);
    while read < text.len() && text.len() <= MOST_TRIAL_BYTES {
        let (unread, known) = (&text[read..], items.len());
        for (_, range) in pleach_lang::tokens(unread).filter(|it| it.0 == TokenKind::Name) {
            let name = pleach_lang::normalize(&unread[range]);
            items.extend(scope.function(&name).into_iter().chain(scope.type_named(&name)));
        }
        read = text.len();
        text.extend(items[known..].iter().flat_map(|&it| ["\n", analysis.item_text(it)]));
    }
    let options = Options { meter: Default::default(), ..analysis.options().clone() };
    let open = || Analysis::open(Path::new(""), &&*text, options).ok();
    (text.len() <= MOST_TRIAL_BYTES).then(open)?
}

fn has_all_alarms_of(report: &Report<'_>, trial: &Report<'_>) -> bool {
    let alarms = |report: &Report<'_>| {
        let alarms =
            report.alarms().into_iter().filter(|it| !report.reached(it.item).is_speculative);
        IndexSet::<_>::from_iter(
            alarms
                .map(|it| (report.analysis().function(it.item).name.clone(), it.site, it.failure)),
        )
    };
    alarms(trial).is_subset(&alarms(report))
}

/// A superset that is like a recursive type: wherever a constructor with arguments can stand, all
/// that stands beside it anywhere can too.
fn folded(store: &mut Store, set: StateId) -> StateId {
    let states = store.automaton().reachable([set]);
    let (mut first_with, mut edges) = (FxHashMap::default(), Vec::new());
    for (at, &state) in states.iter().enumerate() {
        for rule in store[state].rules.iter().filter(|rule| !rule.args.is_empty()) {
            let first = *first_with.entry(rule.symbol).or_insert(at);
            edges.extend([(at, first), (first, at)]);
        }
    }
    let classes = Graph::from_edges(states.len(), &edges).components(0..states.len());
    let mut class_of = FxHashMap::default();
    for (number, class) in classes.iter().enumerate() {
        class_of.extend(class.members().map(|member| (states[member], number)));
    }
    let drafts = Vec::from_iter(classes.iter().map(|class| {
        let mut draft = State::default();
        for state in class.members().map(|member| &store[states[member]]) {
            draft.ints = draft.ints.union(&state.ints);
            draft.all_except = draft.all_except.or(state.all_except.as_ref().map(|_| Vec::new()));
            draft.rules.extend(state.rules.iter().map(|rule| {
                Rule::new(rule.symbol, rule.args.iter().map(|arg| StateId::draft(class_of[arg])))
            }));
        }
        draft
    }));
    store.import(drafts)[class_of[&set]]
}
