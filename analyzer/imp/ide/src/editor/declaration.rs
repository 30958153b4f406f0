//! The fix that declares a function's sets.
//!
//! Declaring changes the question: the function becomes an entry, checked for every combination of
//! its arguments, and its recursive calls rely on the result. So the sets that were seen are tried
//! out in a copy of the function and all that it uses, and grow until they hold there.

use std::path::Path;

use indexmap::IndexSet;
use pleach_automata::{Rule, State, StateId, Store, graph::Graph};
use pleach_flow::{Analysis, FileId, Item, Options, Report};
use pleach_lang::{
    Span, TokenKind,
    ir::{Failure, Name, Site},
};
use rustc_hash::FxHashMap;

use super::{
    Fix,
    signature::{SetTexts, signature_sets},
};
use crate::diagnostics::checked_report;

/// Each round analyses two trials while the user waits, and folding makes most sets settle early.
const MOST_ROUNDS: usize = 5;
/// A trial cannot be cancelled, so it must be short.
const MOST_TRIAL_BYTES: usize = 100_000;

/// None if the declaration would bring a new alarm in the function or below it.
pub(super) fn declaration(report: &Report<'_>, item: Item) -> Option<Fix> {
    let analysis = report.analysis();
    let function = analysis.function(item);
    let reached = report.reached(item);
    let is_declared =
        function.result.is_some() && function.params.iter().all(|param| param.set.is_some());
    if is_declared || reached.is_speculative || !reached.is_entered() {
        return None;
    }
    let name = function.name.as_ref()?;
    let mut sets = signature_sets(report, item);
    let start = analysis.place(item, Span::default()).start;
    for round in 0..MOST_ROUNDS {
        let grown = grown_sets(report, item, name, &sets)?;
        for (set, grown) in sets.iter_mut().zip(grown) {
            let keeps_growing = round > 0 && grown != *set;
            *set = if keeps_growing { folded(analysis.sets().store(), grown) } else { grown };
        }
        let insertions = insertions_for(report, item, &sets)?;
        let mut text = analysis.item_text(item).to_owned();
        for (offset, inserted) in insertions.iter().rev() {
            text.insert_str(offset - start, inserted);
        }
        let trial = open_trial(report, item, text)?;
        if has_all_alarms_of(report, &checked_report(&trial).ok()?) {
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
    let mut args = Vec::new();
    for (declared, &seen) in analysis.signature(item).params.into_iter().zip(sets) {
        args.push(declared.unwrap_or(seen));
    }
    let SetTexts { expressions, definitions } = SetTexts::new(report, &args);
    let inputs: Vec<_> = expressions.iter().map(|set| format!("input({set})")).collect();
    let inputs = inputs.join(", ");
    let written = analysis.item_text(item);
    let types = definitions.join("\n");
    let trial = open_trial(report, item, format!("{written}\nprint {name}({inputs})\n{types}"))?;
    let seen = signature_sets(&checked_report(&trial).ok()?, trial.scope().function(name)?);
    let mut from = trial.sets();
    let mut to = analysis.sets();
    Some(seen.iter().map(|&set| to.store().adopt(from.store().automaton(), set)).collect())
}

/// A parameter or result that has no declared set.
struct Undeclared {
    /// What the set is to follow.
    span: Span,
    separator: &'static str,
    set: StateId,
}

/// In the order of their offsets.
fn insertions_for(
    report: &Report<'_>,
    item: Item,
    sets: &[StateId],
) -> Option<Vec<(usize, String)>> {
    let analysis = report.analysis();
    let function = analysis.function(item);
    let map = analysis.source_map(item);
    let params_close = map.params_close?;
    let (&result, params) = sets.split_last()?;
    let mut undeclared = Vec::new();
    for ((param, &span), &set) in function.params.iter().zip(&map.params).zip(params) {
        if param.set.is_none() {
            undeclared.push(Undeclared { span, separator: ": ", set });
        }
    }
    if function.result.is_none() {
        undeclared.push(Undeclared { span: params_close, separator: " -> ", set: result });
    }

    let sets: Vec<_> = undeclared.iter().map(|slot| slot.set).collect();
    let SetTexts { expressions, definitions } = SetTexts::new(report, &sets);
    let after = |span: Span| analysis.place(item, span).end;
    let mut insertions = Vec::new();
    for (slot, expression) in undeclared.iter().zip(expressions) {
        insertions.push((after(slot.span), format!("{}{expression}", slot.separator)));
    }
    if !definitions.is_empty() {
        // After the function, where no comment is parted from what it describes.
        let newline = analysis.file(FileId::ROOT).line_ending();
        let types = definitions.join(newline);
        insertions.push((after(map.end), format!("{newline}{newline}{types}")));
    }
    Some(insertions)
}

/// A text that defines the function, with every other item that it names, however indirectly.
fn open_trial(report: &Report<'_>, item: Item, mut text: String) -> Option<Analysis> {
    let analysis = report.analysis();
    analysis.unwind_if_cancelled();
    let scope = analysis.scope();
    let mut items = IndexSet::from([item]);
    let mut read = 0;
    while read < text.len() && text.len() <= MOST_TRIAL_BYTES {
        let unread = &text[read..];
        let known = items.len();
        for (kind, range) in pleach_lang::tokens(unread) {
            if kind != TokenKind::Name {
                continue;
            }
            let name = pleach_lang::normalize(&unread[range]);
            if let Some(function) = scope.function(&name) {
                items.insert(function);
            }
            if let Some(named_type) = scope.type_named(&name) {
                items.insert(named_type);
            }
        }
        read = text.len();
        for &new in &items[known..] {
            text.push('\n');
            text.push_str(analysis.item_text(new));
        }
    }
    if text.len() > MOST_TRIAL_BYTES {
        return None;
    }
    let options = Options { meter: Default::default(), ..analysis.options().clone() };
    Analysis::open(Path::new(""), &&*text, options).ok()
}

fn has_all_alarms_of(report: &Report<'_>, trial: &Report<'_>) -> bool {
    alarm_keys(trial).is_subset(&alarm_keys(report))
}

/// Identifies an alarm across analyses, whose items differ.
#[derive(PartialEq, Eq, Hash)]
struct AlarmKey {
    function: Option<Name>,
    site: Site,
    failure: Failure,
}

fn alarm_keys(report: &Report<'_>) -> IndexSet<AlarmKey> {
    let mut keys = IndexSet::new();
    for alarm in report.alarms() {
        if !report.reached(alarm.item).is_speculative {
            let function = report.analysis().function(alarm.item).name.clone();
            keys.insert(AlarmKey { function, site: alarm.site, failure: alarm.failure });
        }
    }
    keys
}

/// A superset that is like a recursive type: wherever a constructor with arguments can stand, all
/// that stands beside it anywhere can too.
fn folded(store: &mut Store, set: StateId) -> StateId {
    let states = store.automaton().reachable([set]);
    let mut first_with = FxHashMap::default();
    let mut edges = Vec::new();
    for (at, &state) in states.iter().enumerate() {
        for rule in store[state].rules.iter().filter(|rule| !rule.args.is_empty()) {
            let first = *first_with.entry(rule.symbol).or_insert(at);
            edges.extend([(at, first), (first, at)]);
        }
    }
    let classes = Graph::from_edges(states.len(), &edges).components(0..states.len());
    let mut class_of = FxHashMap::default();
    for (number, class) in classes.iter().enumerate() {
        for member in class.members() {
            class_of.insert(states[member], number);
        }
    }
    let mut drafts = Vec::new();
    for class in classes.iter() {
        let mut draft = State::default();
        for member in class.members() {
            let state = &store[states[member]];
            draft.ints = draft.ints.union(&state.ints);
            if state.all_except.is_some() {
                draft.all_except = Some(Vec::new());
            }
            for rule in &state.rules {
                let args = rule.args.iter().map(|arg| StateId::draft(class_of[arg]));
                draft.rules.push(Rule::new(rule.symbol, args));
            }
        }
        drafts.push(draft);
    }
    store.import(drafts)[class_of[&set]]
}
