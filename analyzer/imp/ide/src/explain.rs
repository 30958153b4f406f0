//! A value's path through the program, in words.

use pleach_automata::{StateId, Store};
use pleach_flow::{Item, NoSuchPoint, Place, Point, Report, Role, Step};
use pleach_lang::ir::{Expr, Function, Local, Site, Stmt, StmtId};
use pleach_notation::SetText;
use pleach_runner::{Runner, to_set};

/// How much of the value an explanation repeats: the user has just typed it.
const VALUE_WIDTH: usize = 200;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PathStep {
    pub place: Place,
    /// What happens to the value there, such as "is assigned to `X`".
    pub event: String,
}

/// Whether, and how, a value gets into a variable at one point.
#[derive(Clone, Debug)]
pub struct Explanation {
    pub point: Point,
    pub value: String,
    /// All that the variable can hold there.
    pub set: SetText,
    /// `None` if the value is not in the set. Empty if the path is too long to find.
    pub path: Option<Vec<PathStep>>,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ExplainError {
    #[error("the program has {0}")]
    NoSuchPoint(#[from] NoSuchPoint),
    #[error("there is no variable `{0}` in the function that the point is in")]
    NoSuchVariable(String),
    #[error("`{0}` is not a value: {1}")]
    Malformed(String, String),
}

/// One explanation for each point that `at` names and whose function has the variable.
pub fn explain(
    report: &Report<'_>,
    at: &str,
    variable: &str,
    value: &str,
) -> Result<Vec<Explanation>, ExplainError> {
    let analysis = report.analysis();
    let mut runner = Runner::new(analysis);
    let parsed =
        runner.read_value(value).map_err(|cause| ExplainError::Malformed(value.into(), cause))?;
    let singleton = to_set(analysis.sets().store(), runner.heap(), parsed);
    let name = pleach_lang::normalize(variable);
    let mut explanations = Vec::new();
    for (item, stmt) in report.statements_at(at)? {
        let locals = &analysis.function(item).locals;
        let Some((local, _)) = locals.iter().find(|(_, known)| **known == name) else { continue };
        let point = report.point(item, stmt);
        let path = path_into(report, item, stmt, local, singleton);
        let held = point.variables.iter().find(|variable| variable.name == name);
        let set = held.map_or(Store::EMPTY, |variable| variable.set);
        explanations.push(Explanation {
            point,
            value: runner.heap().display(parsed, VALUE_WIDTH),
            set: report.text(set),
            path,
        });
    }
    if explanations.is_empty() {
        return Err(ExplainError::NoSuchVariable(variable.into()));
    }
    Ok(explanations)
}

/// How the one value of `singleton` gets into a variable before a statement, if it does in any
/// call.
fn path_into(
    report: &Report<'_>,
    item: Item,
    stmt: StmtId,
    local: Local,
    singleton: StateId,
) -> Option<Vec<PathStep>> {
    let template = report.analysis().template(item);
    let flow = template.points.get(stmt)?.before;
    let (_, set) = template.bindings.at(flow.env).find(|&(bound, _)| bound == local)?;
    let (visit, _) = report
        .in_each_call(item, set, flow.reach)
        .find(|&(_, state)| report.holds(state, singleton))?;
    let steps = report.trace_in_call(item, visit, set, singleton).unwrap_or_default();
    Some(placed_steps(report, &steps))
}

/// The steps that have a place in the source. The first is where the value comes from.
pub(crate) fn placed_steps(report: &Report<'_>, steps: &[Step]) -> Vec<PathStep> {
    let mut path: Vec<PathStep> = Vec::new();
    for (position, step) in steps.iter().enumerate() {
        let Some(next) = path_step(report, *step, position == 0) else { continue };
        if path.last() != Some(&next) {
            path.push(next);
        }
    }
    path
}

fn path_step(
    report: &Report<'_>,
    Step { item, role, is_whole }: Step,
    is_origin: bool,
) -> Option<PathStep> {
    let analysis = report.analysis();
    let function = analysis.function(item);
    let map = analysis.source_map(item);
    let part = if is_whole { "" } else { "a part of " };
    let into = |local: Local| format!("{part}`{}`", function.locals[local]);
    let (span, event) = match role {
        Role::Value(expr) => {
            (map.expr(expr), expr_event(&function.exprs[expr], is_origin, is_whole))
        }
        Role::Param(local) => {
            let position = function.params.iter().position(|param| param.local == local)?;
            let event = if is_origin {
                "comes from this parameter".into()
            } else {
                format!("is passed as {}", into(local))
            };
            (map.params[position], event)
        }
        Role::Assigned(local, stmt) => {
            (map.name_of(pleach_lang::Node::Stmt(stmt))?, format!("becomes {}", into(local)))
        }
        Role::Bound(local, pattern) => {
            (map.pattern(pattern), format!("is matched as {}", into(local)))
        }
        Role::Narrowed(_, site) if is_test(function, site) => {
            (map.site(site), "gets past this test".into())
        }
        Role::Returned(Site::End) => (map.end, "is returned at the function's end".into()),
        Role::Returned(site) => (map.site(site), "is returned".into()),
        _ => return None,
    };
    Some(PathStep { place: analysis.place(item, span), event })
}

/// What happens to a value that is, or is a part of, the value of an expression.
fn expr_event(expr: &Expr, is_origin: bool, is_whole: bool) -> String {
    match expr {
        Expr::Input(_) => "comes from this input".into(),
        Expr::Call { name, .. } if is_origin => {
            format!("comes from the declared result of `{name}`")
        }
        Expr::Call { name, .. } => format!("comes back from `{name}`"),
        _ if is_origin => "is made here".into(),
        Expr::Project { .. } if is_whole => "is taken out here".into(),
        Expr::Project { .. } => "is within the part taken here".into(),
        _ => "is put into a larger value".into(),
    }
}

/// A branch, as opposed to a check.
fn is_test(function: &Function, site: Site) -> bool {
    match site {
        Site::Expr(expr) => {
            matches!(function.exprs[expr], Expr::Compare(..) | Expr::Is(..) | Expr::Local(_))
        }
        Site::Stmt(stmt) => matches!(function.stmts[stmt], Stmt::Match { .. }),
        Site::End => false,
    }
}
