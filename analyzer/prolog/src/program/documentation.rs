//! The types in PlDoc headers, such as `%! total(+Items:list(number), -Sum) is det.`

use std::sync::LazyLock;

use pleach_automata::{StateId, Store};
use pleach_prolog_source::{
    project::{Clause, Project},
    remark::Place,
    syntax::{Declaration, Dialect, Key, LINE_ENDS, Reader, Term},
};

use super::Documentation;
use crate::sets::Sets;

static DIALECT: LazyLock<Dialect> = LazyLock::new(|| {
    let mut dialect = Dialect::default();
    for mode in ["?", "@", ":", "!", "++", "--"] {
        dialect.operators.declare(&Declaration::new(200, "fy", mode));
    }
    dialect
});

/// From the comments before a predicate's first clause. With several modes, a type covers them all.
pub(super) fn find(
    project: &Project,
    first: &Clause,
    key: &Key,
    sets: &mut Sets,
) -> Option<Documentation> {
    let mut found: Option<Documentation> = None;
    for (place, text) in headers(project.text(first.preamble), first.preamble) {
        let is_own = text.strip_prefix(&*key.name).is_some_and(|rest| rest.starts_with('('));
        let Some(end) = text.rfind(')').filter(|_| is_own) else { continue };
        // A mode that cannot be read might allow anything.
        let mode = Reader::new(&text[..=end]).whole(&DIALECT).ok()?.term;
        let hidden = if text[end..].starts_with(")//") { 2 } else { 0 };
        if mode.args.len() + hidden != key.arity {
            continue;
        }
        let mut inputs = Vec::from_iter(mode.args.iter().map(|arg| input_type(arg, sets)));
        inputs.resize(key.arity, Store::ANY);
        let known = found.get_or_insert(Documentation { place, inputs: inputs.clone() });
        known
            .inputs
            .iter_mut()
            .zip(inputs)
            .for_each(|(known, input)| *known = sets.store.union(&[*known, input]));
    }
    found.filter(|it| it.inputs.iter().any(|&input| input != Store::ANY))
}

fn input_type(arg: &Term, sets: &mut Sets) -> StateId {
    match arg.view() {
        (":", [name, written]) if matches!(name.view(), ("+" | "++", [_])) => {
            sets.written_type(written)
        }
        _ => Store::ANY,
    }
}

/// Each header's first line, and its text up to where its brackets are closed.
fn headers(comments: &str, whole: Place) -> Vec<(Place, String)> {
    let mut headers = Vec::<(Place, String)>::new();
    let mut start = whole.start;
    for line in comments.split_inclusive(LINE_ENDS) {
        let place = Place { start, end: start + line.trim_end().len(), ..whole };
        start += line.len();
        let Some(text) = line.strip_prefix("%!").or_else(|| line.strip_prefix("%%")).map(str::trim)
        else {
            continue;
        };
        match headers.last_mut() {
            Some((_, open)) if open.matches('(').count() > open.matches(')').count() => {
                open.push_str(text)
            }
            _ => headers.push((place, text.to_owned())),
        }
    }
    headers
}
