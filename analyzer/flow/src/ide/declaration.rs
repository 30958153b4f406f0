//! The fix that declares a function's sets.
//!
//! Declaring changes the question: the function becomes an entry, checked for every combination of its
//! arguments, and its recursive calls rely on the result. So the sets that were seen are tried out in a
//! copy of the function and all that it uses, and grow until they hold there.

use std::path::Path;

use indexmap::IndexSet;
use pleach_automata::{Rule, State, StateId, Store, graph::Graph};
use pleach_lang::{Span, TokenKind};
use rustc_hash::FxHashMap;

use super::Fix;
use crate::{
    Analysis, FileId, Options, Report,
    db::{Item, Sets},
    items::{function, scope, source_map},
    types::signature,
};

const MOST_ROUNDS: usize = 5;
/// A trial cannot be cancelled, so it must be short.
const MOST_TRIAL_BYTES: usize = 100_000;

impl Report<'_> {
    /// None if the declaration would bring a new alarm in the function or below it.
    pub(super) fn declaration(&self, item: Item) -> Option<Fix> {
        let (function, reached) = (function(self.db, item), self.reached(item));
        let is_declared =
            function.result.is_some() && function.params.iter().all(|param| param.set.is_some());
        if is_declared || reached.is_speculative || reached.visits.is_empty() {
            return None;
        }
        let (name, mut sets) = (function.name.as_ref()?, self.signature_sets(item));
        let (written, start) =
            (self.analysis.item_text(item), self.analysis.place(item, Span::default()).start);
        for round in 0..MOST_ROUNDS {
            let grown = self.grown(item, name, &sets)?;
            for (set, grown) in sets.iter_mut().zip(grown) {
                let keeps_growing = round > 0 && grown != *set;
                *set =
                    if keeps_growing { folded(Sets::new(self.db).store(), grown) } else { grown };
            }
            let (insertions, mut text) = (self.insertions(item, &sets)?, written.to_owned());
            insertions.iter().rev().for_each(|(offset, new)| text.insert_str(offset - start, new));
            if self.has_all_alarms_of(&self.trial(item, text)?.checked_report().ok()?) {
                let title = format!("Declare the sets of `{name}`");
                return Some(Fix { title, mends: None, insertions });
            }
        }
        None
    }

    /// The sets that the function has when it is called with every combination from these.
    fn grown(&self, item: Item, name: &str, sets: &[StateId]) -> Option<Vec<StateId>> {
        let params = signature(self.db, item).params.into_iter().zip(sets);
        let (texts, types) =
            self.texts(&Vec::from_iter(params.map(|(declared, &seen)| declared.unwrap_or(seen))));
        let inputs = Vec::from_iter(texts.iter().map(|text| format!("input({text})"))).join(", ");
        let (written, types) = (self.analysis.item_text(item), types.join("\n"));
        let trial = self.trial(item, format!("{written}\nprint {name}({inputs})\n{types}"))?;
        let seen = trial.checked_report().ok()?.signature_sets(scope(&trial.db).function(name)?);
        let (mut from, mut to) = (Sets::new(&trial.db), Sets::new(self.db));
        Some(seen.iter().map(|&set| to.store().adopt(from.store().automaton(), set)).collect())
    }

    /// In the order of their offsets.
    fn insertions(&self, item: Item, sets: &[StateId]) -> Option<Vec<(usize, String)>> {
        let (function, map) = (function(self.db, item), source_map(self.db, item));
        let params =
            function.params.iter().zip(&map.params).map(|(param, &span)| (param.set, span, ": "));
        let slots = params.chain([(function.result, map.params_close?, " -> ")]).zip(sets);
        let (slots, sets): (Vec<_>, Vec<StateId>) =
            slots.filter(|(slot, _)| slot.0.is_none()).unzip();
        let (texts, definitions) = self.texts(&sets);
        let after = |span: Span| self.analysis.place(item, span).end;
        let mut insertions = Vec::from_iter(
            slots
                .iter()
                .zip(texts)
                .map(|(slot, text)| (after(slot.1), format!("{}{text}", slot.2))),
        );
        // After the function, where no comment is parted from what it describes.
        let newline = self.analysis.file(FileId::ROOT).line_ending();
        insertions.extend(
            (!definitions.is_empty()).then(|| {
                (after(map.end), format!("{newline}{newline}{}", definitions.join(newline)))
            }),
        );
        Some(insertions)
    }

    /// A text that defines the function, with every other item that it names, however indirectly.
    fn trial(&self, item: Item, mut text: String) -> Option<Analysis> {
        self.db.unwind_if_revision_cancelled();
        let scope = scope(self.db);
        let (mut items, mut read) = (IndexSet::from([item]), 0);
        while read < text.len() && text.len() <= MOST_TRIAL_BYTES {
            let (unread, known) = (&text[read..], items.len());
            for (_, range) in pleach_lang::tokens(unread).filter(|it| it.0 == TokenKind::Name) {
                let name = pleach_lang::normalize(&unread[range]);
                items.extend(scope.function(&name).into_iter().chain(scope.type_named(&name)));
            }
            read = text.len();
            text.extend(items[known..].iter().flat_map(|&it| ["\n", self.analysis.item_text(it)]));
        }
        let options = Options { meter: Default::default(), ..self.analysis.options().clone() };
        let open = || Analysis::open(Path::new(""), &&*text, options).ok();
        (text.len() <= MOST_TRIAL_BYTES).then(open)?
    }

    fn has_all_alarms_of(&self, trial: &Report<'_>) -> bool {
        let alarms = |report: &Report<'_>| {
            let alarms =
                report.alarms().into_iter().filter(|it| !report.reached(it.item).is_speculative);
            IndexSet::<_>::from_iter(
                alarms.map(|it| (function(report.db, it.item).name.clone(), it.site, it.failure)),
            )
        };
        alarms(trial).is_subset(&alarms(self))
    }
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
