//! A Prolog project in the page's terms: a predicate is a function, and a goal a statement.

use indexmap::IndexSet;
use pleach_automata::StateId;
use pleach_ide::Diagnostic;
use pleach_output::texts::{Sources, place};
use pleach_prolog::{Analysis, Highlight};

use super::{
    Packed,
    solution::{Environment, Function, Point, Solution, State, problem},
    source::{self, Class, Offsets},
};

pub(crate) fn write(
    analysis: &mut Analysis,
    sources: &Sources,
    diagnostics: &[Diagnostic],
) -> String {
    let given = analysis.project.given;
    let found = analysis.points(&|place| place.file < given);
    let offsets = Offsets::new(&sources.0);
    let sides = found.iter().flat_map(|point| [&point.before, &point.after]).flatten();
    let roots = IndexSet::<StateId>::from_iter(sides.flat_map(|sets| sets.values().copied()));
    let listing = analysis.listing(&Vec::from_iter(roots.iter().copied()));
    let mut texts = vec![None; listing.states.len()];
    roots
        .iter()
        .zip(&listing.roots)
        .for_each(|(&set, &state)| texts[state] = Some(analysis.text(set).to_string()));
    let mut functions = IndexSet::new();
    let mut environments = Vec::new();
    let mut points = Vec::new();
    for point in &found {
        let [before, after] = [&point.before, &point.after].map(|side| {
            let state = |set| roots.get_index_of(set).map(|it| listing.roots[it]);
            let changes = side.as_ref()?.iter().map(|(name, set)| (&**name, state(set))).collect();
            environments.push(Environment { continues: false, changes });
            Some(environments.len() - 1)
        });
        let place = offsets.of(place(point.place));
        let owner = functions.insert_full(point.predicate.as_deref()).0;
        points.push(Point {
            kind: "statement",
            owner,
            place,
            end: place[2],
            before,
            after,
            result: None,
            constraints: &[],
            clauses: &[],
        });
    }
    points.sort_by_key(|point| point.place);
    let solution = Packed::new(&Solution {
        functions: functions
            .into_iter()
            .map(|name| Function { name, speculative: false, known: &[] })
            .collect(),
        points,
        environments,
        checks: Vec::new(),
        problems: diagnostics.iter().map(|it| problem(sources, &offsets, it)).collect(),
        states: listing.states.iter().map(State::new).collect(),
        texts,
    });
    let tokens = |text: &str| {
        Vec::from_iter(
            pleach_prolog::highlights(text).into_iter().map(|(kind, range)| (class(kind), range)),
        )
    };
    super::write(&source::pack(&sources.0, false, &tokens), Some(&solution), None)
}

fn class(kind: Highlight) -> Class {
    match kind {
        Highlight::Comment => Class::Comment,
        Highlight::Variable => Class::Variable,
        Highlight::Name => Class::Name,
        Highlight::Literal => Class::Literal,
    }
}
