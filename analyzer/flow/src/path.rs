//! A value's way through the program, in words.

use pleach_automata::Store;
use pleach_formats::SetText;
use pleach_lang::ir::{Expr, Function, Local, Site, Stmt};

use crate::{
    Analysis, Diagnostic, NoSuchPoint, Place, Point, Report,
    db::Sets,
    generate::{Role, template},
    items::{function, source_map},
    naming::to_set,
    trace::Step,
};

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

impl Diagnostic {
    /// The path in one line, if it has more to say than where the value is made.
    pub fn route(&self, analysis: &Analysis) -> Option<String> {
        const MOST_STOPS: usize = 8;
        let stop = |step: &PathStep| {
            let file = analysis.file(step.place.file);
            let line = file.line_of(step.place.start);
            if step.place.file == self.place.file {
                line.to_string()
            } else {
                format!("{}:{line}", file.path.display())
            }
        };
        let end = PathStep { place: self.place, event: String::new() };
        let mut stops: Vec<String> = self.path.iter().chain([&end]).map(stop).collect();
        stops.dedup();
        if stops.len() > MOST_STOPS {
            stops.splice(MOST_STOPS / 2..=stops.len() - MOST_STOPS / 2, ["…".to_owned()]);
        }
        (stops.len() > 2).then(|| format!("the value passes through lines {}", stops.join(" → ")))
    }
}

impl Report<'_> {
    /// One explanation for each point that `at` names and whose function has the variable.
    pub fn explain(
        &self,
        at: &str,
        variable: &str,
        value: &str,
    ) -> Result<Vec<Explanation>, ExplainError> {
        let mut runner = self.analysis.runner();
        let parsed = runner
            .read_value(value)
            .map_err(|cause| ExplainError::Malformed(value.into(), cause))?;
        let (single, name) = (
            to_set(Sets::new(self.db).store(), &runner.heap, parsed),
            pleach_lang::normalize(variable),
        );
        let mut explanations = Vec::new();
        for (item, stmt) in self.statements_at(at)? {
            let Some((local, _)) =
                function(self.db, item).locals.iter().find(|local| *local.1 == name)
            else {
                continue;
            };
            let (point, template) = (self.point(item, stmt), template(self.db, item));
            let held = template.points.get(stmt).and_then(|&(flow, _)| {
                let set = template.bindings.at(flow.env).find(|binding| binding.0 == local)?.1;
                let (visit, _) = self
                    .in_each_call(item, set, flow.reach)
                    .find(|&(_, state)| self.holds(state, single))?;
                let (context, visit) = self.reached(item).visits[visit];
                let context = self.context(context);
                Some((context, context.plan(self.db).instances[visit.instance as usize].of(set)))
            });
            let path = held.map(|(context, predicate)| {
                self.path(&self.trace(context, predicate, single).unwrap_or_default())
            });
            let set = point
                .variables
                .iter()
                .find(|variable| variable.name == name)
                .map_or(Store::EMPTY, |variable| variable.set);
            explanations.push(Explanation {
                point,
                value: runner.heap.display(parsed, 200),
                set: self.text(set),
                path,
            });
        }
        if explanations.is_empty() {
            Err(ExplainError::NoSuchVariable(variable.into()))
        } else {
            Ok(explanations)
        }
    }

    pub(crate) fn holds(
        &self,
        set: pleach_automata::StateId,
        single: pleach_automata::StateId,
    ) -> bool {
        let mut sets = Sets::new(self.db);
        let budget = &mut sets.budget();
        sets.store().is_subset(single, set, budget) == Ok(true)
    }

    /// The steps that have a place in the source. The first is where the value comes from.
    pub(crate) fn path(&self, steps: &[Step]) -> Vec<PathStep> {
        let mut path: Vec<PathStep> = Vec::new();
        for (position, step) in steps.iter().enumerate() {
            let Some(next) = self.path_step(*step, position == 0) else { continue };
            if path.last() != Some(&next) {
                path.push(next);
            }
        }
        path
    }

    fn path_step(&self, Step { item, role, is_whole }: Step, is_origin: bool) -> Option<PathStep> {
        let (function, map) = (function(self.db, item), source_map(self.db, item));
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
                let span =
                    map.params[function.params.iter().position(|param| param.local == local)?];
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
        Some(PathStep { place: self.analysis.place(item, span), event })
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
