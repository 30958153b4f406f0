//! The set of whatever is under the cursor, and of each assignment in view.

use indexmap::IndexMap;
use pleach_automata::{StateId, Store};
use pleach_flow::{Item, Place, Report, Role};
use pleach_lang::{Node, ir::ExprId};
use pleach_notation::{SetPrinter, SetText};
use pleach_solver::SetId;

use super::{NameKind, Occurrence, names::name_at, touching};
use crate::diagnostics::excerpt;

const MOST_CALLERS: usize = 6;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hover {
    pub place: Place,
    /// `X: set`, or a function's heading with its sets. `None` if no run gets here.
    pub text: Option<SetText>,
    /// Where calls give different sets: the first few, each with a call that gives it.
    pub by_caller: Vec<(Place, SetText)>,
    /// How many more different sets there are.
    pub other_callers: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hint {
    /// The variable that is assigned.
    pub place: Place,
    pub set: SetText,
}

/// Sets of one template, each with what says whether runs get there.
type Sources = Vec<(SetId, SetId)>;

pub fn hover(report: &Report<'_>, offset: usize) -> Option<Hover> {
    let analysis = report.analysis();
    let plain = |place: Place, text: SetText| Hover {
        place,
        text: Some(text),
        by_caller: Vec::new(),
        other_callers: 0,
    };
    let scope = analysis.scope();
    match name_at(analysis, offset) {
        Some(Occurrence { place, meaning, .. }) if meaning.kind == NameKind::Function => {
            Some(plain(place, function_heading(report, scope.function(&meaning.name)?)))
        }
        Some(Occurrence { place, meaning, .. }) if meaning.kind == NameKind::Type => {
            Some(plain(place, type_definition(report, scope.type_named(&meaning.name)?)?))
        }
        Some(Occurrence { place, meaning, defines: true })
            if matches!(meaning.kind, NameKind::Variable | NameKind::Parameter) =>
        {
            let item = meaning.owner?;
            Some(hover_over(report, item, place, &bound_at(report, item, place).collect()))
        }
        _ => hover_over_expr(report, offset),
    }
}

/// The assignments in a range of the root file that some run makes.
pub fn hints(report: &Report<'_>, range: std::ops::Range<usize>) -> Vec<Hint> {
    let analysis = report.analysis();
    let mut hints = Vec::new();
    for item in analysis.items_in(range.clone()) {
        let (template, map) = (analysis.template(item), analysis.source_map(item));
        for (set, role) in template.constraints.sets().zip(&template.roles) {
            let Role::Assigned(_, stmt) = *role else { continue };
            let place = map.name_of(Node::Stmt(stmt)).map(|span| analysis.place(item, span));
            let Some((place, after)) =
                place.filter(|place| range.contains(&place.start)).zip(template.points[stmt].after)
            else {
                continue;
            };
            let set = report.joined(item, set, after.reach);
            hints.extend(
                (set != Store::EMPTY).then(|| Hint { place, set: fresh_text(report, set) }),
            );
        }
    }
    hints.sort_by_key(|hint| hint.place);
    hints
}

/// `fn f(X: set) -> set`, with the sets of all calls together.
pub(super) fn function_heading(report: &Report<'_>, item: Item) -> SetText {
    let analysis = report.analysis();
    let (function, (params, result, definitions)) =
        (analysis.function(item), inferred(report, item));
    let params = function
        .params
        .iter()
        .zip(params)
        .map(|(param, set)| format!("{}: {set}", function.locals[param.local]));
    let name = function.name.as_deref().unwrap_or_default();
    SetText {
        expression: format!("fn {name}({}) -> {result}", params.collect::<Vec<_>>().join(", ")),
        definitions,
    }
}

/// The sets of a function's parameters and result, and the types that they need.
pub(super) fn inferred(report: &Report<'_>, item: Item) -> (Vec<String>, String, Vec<String>) {
    let (mut params, definitions) = set_texts(report, &signature_sets(report, item));
    let result = params.pop().unwrap_or_default();
    (params, result, definitions)
}

/// One for each parameter, and then the result.
pub(super) fn signature_sets(report: &Report<'_>, item: Item) -> Vec<StateId> {
    let analysis = report.analysis();
    let template = analysis.template(item);
    let sets = template.params.iter().chain([&template.result]);
    sets.map(|&set| report.joined(item, set, template.entry)).collect()
}

/// Each set's expression, and the types that they need.
pub(super) fn set_texts(report: &Report<'_>, sets: &[StateId]) -> (Vec<String>, Vec<String>) {
    let analysis = report.analysis();
    let (mut printer, mut definitions) = (SetPrinter::default(), indexmap::IndexSet::new());
    let texts = Vec::from_iter(sets.iter().map(|&set| {
        let text = printer.text(&mut analysis.sets(), set);
        definitions.extend(text.definitions);
        text.expression
    }));
    (texts, definitions.into_iter().collect())
}

/// Numbers its new types from 1, whatever was printed before.
fn fresh_text(report: &Report<'_>, set: StateId) -> SetText {
    let analysis = report.analysis();
    SetPrinter::default().text(&mut analysis.sets(), set)
}

fn type_definition(report: &Report<'_>, item: Item) -> Option<SetText> {
    let analysis = report.analysis();
    let written = analysis.item_text(item);
    let is_empty = analysis.type_set(item, vec![Store::ANY; analysis.type_def(item)?.params.len()])
        == Ok(Store::EMPTY);
    Some(SetText {
        expression: format!("{written}{}", if is_empty { " // has no member" } else { "" }),
        definitions: Vec::new(),
    })
}

/// The sets that the parameter, assignment or pattern variable written at a place is given.
fn bound_at(report: &Report<'_>, item: Item, place: Place) -> impl Iterator<Item = (SetId, SetId)> {
    let analysis = report.analysis();
    let (function, template, map) =
        (analysis.function(item), analysis.template(item), analysis.source_map(item));
    template.constraints.sets().zip(&template.roles).filter_map(move |(set, role)| {
        let (span, reach) = match *role {
            Role::Param(local) => (
                map.params[function.params.iter().position(|param| param.local == local)?],
                template.entry,
            ),
            Role::Assigned(_, stmt) => {
                (map.name_of(Node::Stmt(stmt))?, template.points[stmt].after?.reach)
            }
            Role::Bound(_, pattern) => (
                map.pattern(pattern),
                template.matched.iter().find(|matched| matched.set == set)?.reach,
            ),
            _ => return None,
        };
        (analysis.place(item, span) == place).then_some((set, reach))
    })
}

fn hover_over_expr(report: &Report<'_>, offset: usize) -> Option<Hover> {
    let analysis = report.analysis();
    let mut around: Vec<(Place, Item, ExprId)> = Vec::new();
    for item in analysis.items_in(offset..offset) {
        let (exprs, map) = (analysis.function(item).exprs.iter(), analysis.source_map(item));
        around.extend(exprs.filter_map(|(expr, _)| {
            Some((touching(analysis, item, map.expr(expr), offset)?, item, expr))
        }));
    }
    around.sort_by_key(|(place, ..)| (place.end == offset, place.range().len()));
    // The parts of a literal have no sets of their own.
    let evaluated = around.iter().find_map(|&(place, item, expr)| {
        let template = analysis.template(item);
        let sources: Sources = template
            .values
            .iter()
            .filter(|value| value.expr == expr)
            .map(|value| (value.set, value.reach))
            .collect();
        let mut outcomes =
            template.outcomes.iter().filter(|outcome| outcome.expr == expr).peekable();
        if !sources.is_empty() {
            return Some(hover_over(report, item, place, &sources));
        }
        outcomes.peek()?;
        let mut possible: Vec<bool> = outcomes
            .filter(|it| report.joined(item, it.reach, it.reach) != Store::EMPTY)
            .map(|it| it.truth)
            .collect();
        possible.sort_unstable();
        possible.dedup();
        let truths = possible.iter().map(bool::to_string).collect::<Vec<_>>().join(" | ");
        let text = (!possible.is_empty()).then(|| {
            titled(report, place, SetText { expression: truths, definitions: Vec::new() })
        });
        Some(Hover { place, text, by_caller: Vec::new(), other_callers: 0 })
    });
    evaluated.or_else(|| {
        around.first().map(|&(place, item, _)| hover_over(report, item, place, &Sources::new()))
    })
}

fn hover_over(report: &Report<'_>, item: Item, place: Place, sources: &Sources) -> Hover {
    let analysis = report.analysis();
    let mut by_call: IndexMap<Option<Place>, Vec<StateId>> = IndexMap::new();
    for (visit, state) in
        sources.iter().flat_map(|&(set, reach)| report.in_each_call(item, set, reach))
    {
        by_call.entry(report.caller(item, visit)).or_default().push(state);
    }
    by_call.sort_keys();
    let union = |states: &[StateId]| analysis.sets().store().union(states);
    let all = union(&by_call.values().flatten().copied().collect::<Vec<_>>());
    let text = (all != Store::EMPTY).then(|| titled(report, place, fresh_text(report, all)));
    let mut callers = by_call.iter().filter_map(|(call, states)| Some(((*call)?, union(states))));
    let mut by_caller: Vec<(Place, SetText)> = Vec::new();
    while let Some((call, set)) = (by_caller.len() < MOST_CALLERS).then(|| callers.next()).flatten()
    {
        by_caller.push((call, fresh_text(report, set)));
    }
    let other_callers = callers.count();
    if other_callers == 0 && by_caller.iter().all(|caller| caller.1 == by_caller[0].1) {
        by_caller.clear();
    }
    Hover { place, text, by_caller, other_callers }
}

fn titled(report: &Report<'_>, place: Place, text: SetText) -> SetText {
    SetText { expression: format!("{}: {}", excerpt(report, place), text.expression), ..text }
}
