//! The set of whatever is under the cursor.

use indexmap::IndexMap;
use pleach_automata::{StateId, Store};
use pleach_flow::{Item, Place, Report, Role};
use pleach_lang::{Node, ir::ExprId};
use pleach_notation::{SetPrinter, SetText};
use pleach_solver::SetId;

use super::{NameKind, Occurrence, names::name_at, signature::SignatureText, touching};
use crate::diagnostics::excerpt;

/// More would push the set itself out of an editor's pop-up.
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

impl Hover {
    fn without_callers(place: Place, text: Option<SetText>) -> Self {
        Self { place, text, by_caller: Vec::new(), other_callers: 0 }
    }
}

/// A set of a template that gives values to what is under the cursor.
struct Source {
    set: SetId,
    /// Inhabited if a run gets there.
    reach: SetId,
}

pub fn hover(report: &Report<'_>, offset: usize) -> Option<Hover> {
    let analysis = report.analysis();
    let Some(Occurrence { place, meaning, defines }) = name_at(analysis, offset) else {
        return hover_over_expr(report, offset);
    };
    match meaning.kind {
        NameKind::Function => {
            let item = analysis.scope().function(&meaning.name)?;
            Some(Hover::without_callers(place, Some(function_heading(report, item))))
        }
        NameKind::Type => {
            let item = analysis.scope().type_named(&meaning.name)?;
            Some(Hover::without_callers(place, Some(type_definition(report, item)?)))
        }
        NameKind::Variable | NameKind::Parameter if defines => {
            let item = meaning.owner?;
            Some(hover_over(report, item, place, &bound_at(report, item, place)))
        }
        _ => hover_over_expr(report, offset),
    }
}

/// `fn f(X: set) -> set`, with the sets of all calls together.
fn function_heading(report: &Report<'_>, item: Item) -> SetText {
    let function = report.analysis().function(item);
    let SignatureText { params, result, definitions } = SignatureText::new(report, item);
    let mut declared = Vec::new();
    for (param, set) in function.params.iter().zip(params) {
        declared.push(format!("{}: {set}", function.locals[param.local]));
    }
    let name = function.name.as_deref().unwrap_or_default();
    let expression = format!("fn {name}({}) -> {result}", declared.join(", "));
    SetText { expression, definitions }
}

/// Numbers its new types from 1, whatever was printed before.
pub(super) fn fresh_text(report: &Report<'_>, set: StateId) -> SetText {
    let analysis = report.analysis();
    SetPrinter::default().text(&mut analysis.sets(), set)
}

fn type_definition(report: &Report<'_>, item: Item) -> Option<SetText> {
    let analysis = report.analysis();
    let written = analysis.item_text(item);
    let args = vec![Store::ANY; analysis.type_def(item)?.params.len()];
    let is_empty = analysis.type_set(item, args) == Ok(Store::EMPTY);
    let remark = if is_empty { " // has no member" } else { "" };
    Some(SetText { expression: format!("{written}{remark}"), definitions: Vec::new() })
}

/// The sets that the parameter, assignment or pattern variable written at a place is given.
fn bound_at(report: &Report<'_>, item: Item, place: Place) -> Vec<Source> {
    let analysis = report.analysis();
    let function = analysis.function(item);
    let template = analysis.template(item);
    let map = analysis.source_map(item);
    // Where a set's variable is written, and the set that says whether runs get there.
    let binder = |set: SetId, role: Role| match role {
        Role::Param(local) => {
            let position = function.params.iter().position(|param| param.local == local)?;
            Some((map.params[position], template.entry))
        }
        Role::Assigned(_, stmt) => {
            let name = map.name_of(Node::Stmt(stmt))?;
            Some((name, template.points[stmt].after?.reach))
        }
        Role::Bound(_, pattern) => {
            let matched = template.matched.iter().find(|matched| matched.set == set)?;
            Some((map.pattern(pattern), matched.reach))
        }
        _ => None,
    };
    let mut sources = Vec::new();
    for (set, &role) in template.constraints.sets().zip(&template.roles) {
        let Some((span, reach)) = binder(set, role) else { continue };
        if analysis.place(item, span) == place {
            sources.push(Source { set, reach });
        }
    }
    sources
}

fn hover_over_expr(report: &Report<'_>, offset: usize) -> Option<Hover> {
    let analysis = report.analysis();
    let mut around: Vec<(Place, Item, ExprId)> = Vec::new();
    for item in analysis.items_in(offset..offset) {
        let map = analysis.source_map(item);
        for (expr, _) in analysis.function(item).exprs.iter() {
            if let Some(place) = touching(analysis, item, map.expr(expr), offset) {
                around.push((place, item, expr));
            }
        }
    }
    around.sort_by_key(|(place, ..)| (place.end == offset, place.range().len()));
    // The parts of a literal have no sets of their own, so an enclosing expression may answer.
    for &(place, item, expr) in &around {
        let template = analysis.template(item);
        let mut sources = Vec::new();
        for value in template.values.iter().filter(|value| value.expr == expr) {
            sources.push(Source { set: value.set, reach: value.reach });
        }
        if !sources.is_empty() {
            return Some(hover_over(report, item, place, &sources));
        }
        if template.outcomes.iter().any(|outcome| outcome.expr == expr) {
            let text = truth_values(report, item, expr).map(|text| titled(report, place, text));
            return Some(Hover::without_callers(place, text));
        }
    }
    let &(place, item, _) = around.first()?;
    Some(hover_over(report, item, place, &[]))
}

/// The outcomes that a condition can have. `None` if no run gets to it.
fn truth_values(report: &Report<'_>, item: Item, condition: ExprId) -> Option<SetText> {
    let mut truths = Vec::new();
    for outcome in &report.analysis().template(item).outcomes {
        if outcome.expr == condition
            && report.joined(item, outcome.reach, outcome.reach) != Store::EMPTY
        {
            truths.push(outcome.truth);
        }
    }
    let expression = match (truths.contains(&false), truths.contains(&true)) {
        (true, true) => "false | true",
        (true, false) => "false",
        (false, true) => "true",
        (false, false) => return None,
    };
    Some(SetText { expression: expression.into(), definitions: Vec::new() })
}

fn hover_over(report: &Report<'_>, item: Item, place: Place, sources: &[Source]) -> Hover {
    let analysis = report.analysis();
    let mut by_call: IndexMap<Option<Place>, Vec<StateId>> = IndexMap::new();
    for source in sources {
        for (visit, state) in report.in_each_call(item, source.set, source.reach) {
            by_call.entry(report.caller(item, visit)).or_default().push(state);
        }
    }
    by_call.sort_keys();
    let union = |states: &[StateId]| analysis.sets().store().union(states);
    let all_states: Vec<_> = by_call.values().flatten().copied().collect();
    let all = union(&all_states);
    let mut hover = Hover::without_callers(place, None);
    if all != Store::EMPTY {
        hover.text = Some(titled(report, place, fresh_text(report, all)));
    }
    for (call, states) in &by_call {
        let Some(call) = *call else { continue };
        let set = union(states);
        if hover.by_caller.len() < MOST_CALLERS {
            hover.by_caller.push((call, fresh_text(report, set)));
        } else {
            hover.other_callers += 1;
        }
    }
    let first_text = hover.by_caller.first().map(|(_, text)| text);
    let all_agree = hover.by_caller.iter().all(|(_, text)| Some(text) == first_text);
    if hover.other_callers == 0 && all_agree {
        hover.by_caller.clear();
    }
    hover
}

fn titled(report: &Report<'_>, place: Place, text: SetText) -> SetText {
    SetText { expression: format!("{}: {}", excerpt(report, place), text.expression), ..text }
}
