//! The sets that the classes must tell apart, beside those that the code tests against.

use indexmap::IndexSet;
use pleach_automata::StateId;
use pleach_flow::{Role, Template};
use pleach_lang::{
    code::Slice,
    ir::{ExprId, Local},
    run::FunctionId,
};
use pleach_runner::Runner;
use pleach_solver::{Expr, SetId};
use rustc_hash::FxHashMap;

use crate::facts::Facts;

/// What a set of a template is about.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Subject {
    Expr(ExprId),
    Local(Local),
    Function,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Seed {
    /// A constant of the code, or what a test takes away.
    Written(StateId),
    /// What the solver found for a variable or a result.
    Found(SetId),
}

/// Remembers each function's seeds by their subjects, so that a slice gets only its own.
#[derive(Default)]
pub(crate) struct Seeds(FxHashMap<FunctionId, FxHashMap<Subject, IndexSet<Seed>>>);

impl Seeds {
    /// In the runner's store.
    pub(super) fn of(
        &mut self,
        facts: &Facts<'_, '_>,
        runner: &mut Runner<'_>,
        function: FunctionId,
        slice: &Slice,
        includes_found: bool,
    ) -> Vec<StateId> {
        let item = runner.item(function);
        let template = facts.report.analysis().template(item);
        let by_subject = self.0.entry(function).or_insert_with(|| by_subject(template));
        let dependences = facts.slicer.of(&runner.program, function);
        let mut subjects = IndexSet::from([Subject::Function]);
        for uses in slice.statements().map(|stmt| dependences.uses(stmt)) {
            subjects.extend(uses.exprs.iter().copied().map(Subject::Expr));
            subjects.extend(uses.reads.iter().copied().map(Subject::Local));
        }
        let mut seeds = Vec::new();
        for &seed in subjects.iter().filter_map(|subject| by_subject.get(subject)).flatten() {
            match seed {
                Seed::Written(state) => {
                    let state = runner.adopt(state);
                    // The code's own integers are seeds already; the solver's would only split classes.
                    if !runner.store[state].rules.is_empty() {
                        seeds.push(state);
                    }
                }
                Seed::Found(set) if includes_found => {
                    seeds.push(runner.adopt(facts.report.joined(item, set, template.entry)));
                }
                Seed::Found(_) => {}
            }
        }
        seeds
    }
}

fn by_subject(template: &Template) -> FxHashMap<Subject, IndexSet<Seed>> {
    let mut seeds = FxHashMap::<_, IndexSet<_>>::default();
    for (set, &role) in template.constraints.sets().zip(&template.roles) {
        let subject = match role {
            Role::Value(expr) => Subject::Expr(expr),
            Role::Param(local)
            | Role::Assigned(local, _)
            | Role::Narrowed(local, _)
            | Role::Joined(local, _) => Subject::Local(local),
            _ => Subject::Function,
        };
        let seed = match (&template.constraints[set], role) {
            (&(Expr::Known(state) | Expr::Without(_, state)), _) => Seed::Written(state),
            (_, Role::Param(_) | Role::Assigned(..) | Role::Joined(..) | Role::Result) => {
                Seed::Found(set)
            }
            _ => continue,
        };
        seeds.entry(subject).or_default().insert(seed);
    }
    seeds
}
