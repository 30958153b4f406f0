//! A value's way through the program, in words.

use pleach_automata::Store;
use pleach_flow::{NoSuchPoint, Passage, Place, Point, Report, Role, Step};
use pleach_lang::ir::{Expr, Function, Local, Site, Stmt};
use pleach_notation::SetText;
use pleach_verdict::{Runner, to_set};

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
    let (single, name) =
        (to_set(analysis.sets().store(), runner.heap(), parsed), pleach_lang::normalize(variable));
    let mut explanations = Vec::new();
    for (item, stmt) in report.statements_at(at)? {
        let Some((local, _)) = analysis.function(item).locals.iter().find(|local| *local.1 == name)
        else {
            continue;
        };
        let (point, template) = (report.point(item, stmt), analysis.template(item));
        let held = template.points.get(stmt).and_then(|&Passage { before: flow, .. }| {
            let set = template.bindings.at(flow.env).find(|binding| binding.0 == local)?.1;
            let (visit, _) = report
                .in_each_call(item, set, flow.reach)
                .find(|&(_, state)| report.holds(state, single))?;
            Some((visit, set))
        });
        let path = held.map(|(visit, set)| {
            placed_steps(
                report,
                &report.trace_in_call(item, visit, set, single).unwrap_or_default(),
            )
        });
        let set = point
            .variables
            .iter()
            .find(|variable| variable.name == name)
            .map_or(Store::EMPTY, |variable| variable.set);
        explanations.push(Explanation {
            point,
            value: runner.heap().display(parsed, 200),
            set: report.text(set),
            path,
        });
    }
    if explanations.is_empty() {
        Err(ExplainError::NoSuchVariable(variable.into()))
    } else {
        Ok(explanations)
    }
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
    let (function, map) = (analysis.function(item), analysis.source_map(item));
    let into = |local: Local| {
        format!("{}`{}`", if is_whole { "" } else { "a part of " }, function.locals[local])
    };
    let (span, event) = match role {
        Role::Value(expr) => (
            map.expr(expr),
            match &function.exprs[expr] {
                Expr::Input(_) => "comes from this input".into(),
                Expr::Call { name, .. } if is_origin => {
                    format!("comes from the declared result of `{name}`")
                }
                Expr::Call { name, .. } => format!("comes back from `{name}`"),
                _ if is_origin => "is made here".into(),
                Expr::Project { .. } if is_whole => "is taken out here".into(),
                Expr::Project { .. } => "is within the part taken here".into(),
                _ => "is put into a larger value".into(),
            },
        ),
        Role::Param(local) => {
            let span = map.params[function.params.iter().position(|param| param.local == local)?];
            (
                span,
                if is_origin {
                    "comes from this parameter".into()
                } else {
                    format!("is passed as {}", into(local))
                },
            )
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
