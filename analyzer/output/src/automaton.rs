//! Named sets of a store, in each format.

use std::io::{self, Write};

use clap::ValueEnum;
use indexmap::IndexSet;
use pleach_automata::{StateId, Store};
use pleach_notation::{Listing, SetPrinter, SetText};
use serde_json::{Map, Value, json};

/// Tidying costs inclusion tests for each set, so past this many rules times sets it is left out.
const MOST_TIDIED: usize = 50_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Dot,
    Timbuk,
    Svg,
}

/// Timbuk has one set to an automaton, so it gets the union.
pub fn write(
    store: &mut Store,
    sets: &[(String, StateId)],
    format: Format,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (labels, roots): (Vec<_>, Vec<_>) = sets.iter().cloned().unzip();
    let listing = |store: &Store| Listing::new(store.automaton(), roots.iter().copied());
    let text = match format {
        Format::Text => return write_text(store, sets, out),
        Format::Json => return write_json(store, sets, Map::new(), out),
        Format::Dot => pleach_notation::dot::write(&listing(store), &labels),
        Format::Svg => pleach_notation::svg::write(&listing(store), &labels),
        Format::Timbuk => {
            let name = if let [only] = &labels[..] { only } else { "sets" };
            pleach_formats::timbuk::write(&Listing::closed(store, roots, &[]), name)
        }
    };
    out.write_all(text.as_bytes())
}

/// `version`, `states` and `sets`, beside the fields that the document has already.
pub fn write_json(
    store: &mut Store,
    sets: &[(String, StateId)],
    mut document: Map<String, Value>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let listing = Listing::new(store.automaton(), sets.iter().map(|set| set.1));
    let entries = sets.iter().zip(texts(store, sets)).zip(&listing.roots).map(
        |(((name, _), text), state)| {
            (name.clone(), json!({ "text": text.to_string(), "state": state }))
        },
    );
    document.insert("version".into(), 1.into());
    document.insert("sets".into(), Value::Object(entries.collect()));
    document
        .insert("states".into(), serde_json::to_value(pleach_notation::json::states(&listing))?);
    serde_json::to_writer_pretty(&mut *out, &document)?;
    writeln!(out)
}

fn write_text(
    store: &mut Store,
    sets: &[(String, StateId)],
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut definitions = IndexSet::new();
    for ((name, _), text) in sets.iter().zip(texts(store, sets)) {
        writeln!(out, "{name} = {}", text.expression)?;
        definitions.extend(text.definitions);
    }
    // Two sets may spell one type differently.
    let mut defined = IndexSet::new();
    let mut first = definitions.iter().filter(|it| defined.insert(it.split('=').next()));
    first.try_for_each(|definition| writeln!(out, "{definition}"))
}

fn texts(store: &mut Store, sets: &[(String, StateId)]) -> Vec<SetText> {
    let states = store.automaton().reachable(sets.iter().map(|set| set.1));
    let rules: usize = states.iter().map(|&state| store[state].rules.len()).sum();
    let is_large = rules.saturating_mul(sets.len()) > MOST_TIDIED;
    let mut printer = if is_large { SetPrinter::plain() } else { SetPrinter::default() };
    sets.iter().map(|set| printer.text(&mut Names(store), set.1)).collect()
}

/// The sets share their types, so a type avoids the symbols of them all.
struct Names<'a>(&'a mut Store);

impl pleach_notation::Scope for Names<'_> {
    fn store(&mut self) -> &mut Store {
        self.0
    }

    fn is_taken(&mut self, name: &str) -> bool {
        self.0.alphabet().find(name, 0).is_some()
    }
}
