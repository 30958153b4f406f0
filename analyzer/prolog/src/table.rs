//! The table of built-in and library predicates, from `data/predicates.pl`, which explains its format.

use std::sync::LazyLock;

use pleach_prolog_source::syntax::{Dialect, Form, Key, Name, Reader, Term};
use rustc_hash::FxHashMap;

const TEXT: &str = include_str!("../data/predicates.pl");

pub(crate) struct Entry {
    /// The last part of the library's path.
    library: Name,
    /// Together they cover every success.
    pub(crate) rows: Vec<Vec<Spec>>,
    pub(crate) ending: Ending,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ending {
    Returns,
    Throws,
    Stops,
}

pub(crate) enum Spec {
    Data {
        of_type: Term,
        /// Whether anything else throws.
        is_required: bool,
        /// Whether the type refers to no other argument.
        is_fixed: bool,
        /// What an argument becomes that was unbound.
        made: Option<Term>,
    },
    Goal(usize),
    Grammar,
    Called,
    Mutated,
}

static TABLE: LazyLock<FxHashMap<Key, Vec<Entry>>> = LazyLock::new(|| {
    let mut table = FxHashMap::<Key, Vec<Entry>>::default();
    let dialect = Dialect::default();
    let mut reader = Reader::new(TEXT);
    let mut library = Name::default();
    while let Some(sentence) = reader.next(&dialect) {
        let sentence = sentence.map_err(|it| it.error).expect("the table is readable");
        let (row, ending) = match sentence.term.view() {
            (":-", [directive]) => {
                if let ("library", [path]) = directive.view() {
                    library = path.args.last().unwrap_or(path).name().into();
                }
                continue;
            }
            (":-", [row, how]) => {
                (row, if how.name() == "throws" { Ending::Throws } else { Ending::Stops })
            }
            _ => (&sentence.term, Ending::Returns),
        };
        let entries = table.entry(row.key().expect("a row names a predicate")).or_default();
        let specs = row.args.iter().map(spec).collect();
        match entries.iter_mut().find(|entry| entry.library == library) {
            Some(entry) => entry.rows.push(specs),
            None => entries.push(Entry { library: library.clone(), rows: vec![specs], ending }),
        }
    }
    table
});

fn spec(term: &Term) -> Spec {
    let (of_type, is_required) = match term.view() {
        ("goal", [Term { form: Form::Int(extra), .. }]) => return Spec::Goal(*extra as usize),
        ("grammar", []) => return Spec::Grammar,
        ("called", []) => return Spec::Called,
        ("mutated", []) => return Spec::Mutated,
        ("+", [inner]) => (inner, true),
        ("/", [accepted, _]) => (accepted, false),
        _ => (term, false),
    };
    let mut is_fixed = true;
    of_type.visit(&mut |part| {
        is_fixed &= !matches!(part.view(), ("same" | "element" | "key" | "value", [_]))
    });
    Spec::Data {
        of_type: of_type.clone(),
        is_required,
        is_fixed,
        made: term.args.get(1).filter(|_| term.name() == "/").cloned(),
    }
}

/// `library` is where the predicate was imported from, if it was. Another library may use the name too.
pub(crate) fn entry(key: &Key, library: Option<&str>) -> Option<&'static Entry> {
    let entries = TABLE.get(key)?;
    let Some(library) = library else { return entries.first().filter(|_| entries.len() == 1) };
    let name = library.rsplit('/').next();
    entries.iter().find(|entry| Some(&*entry.library) == name || entry.library == "system")
}

/// The predicates that change arguments in place, and which those are.
pub(crate) fn mutators() -> impl Iterator<Item = (&'static Key, Vec<bool>)> {
    let rows = TABLE
        .iter()
        .flat_map(|(key, entries)| entries.iter().map(move |entry| (key, &entry.rows[0])));
    let marked = rows
        .map(|(key, row)| (key, Vec::from_iter(row.iter().map(|it| matches!(it, Spec::Mutated)))));
    marked.filter(|(_, is_mutated)| is_mutated.contains(&true))
}

#[cfg(test)]
mod tests {
    use pleach_automata::Store;

    use super::{Spec, TABLE};
    use crate::sets::Sets;

    #[test]
    fn every_type_in_the_table_has_a_member() {
        let mut sets = Sets::new(false);
        for (key, entries) in TABLE.iter() {
            for spec in entries.iter().flat_map(|entry| &entry.rows).flatten() {
                if let Spec::Data { of_type, .. } = spec {
                    assert_ne!(
                        sets.tabled_type(of_type, &vec![Store::ANY; key.arity]),
                        Store::EMPTY,
                        "{key}"
                    );
                }
            }
        }
    }
}
