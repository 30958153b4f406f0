//! Finds out whether a set is made from one that a budget made larger.

use pleach_solver::{Body, Predicate};
use rustc_hash::FxHashSet;

use super::{Report, alarms::Sighting};
use crate::{
    queries::{
        generate::template,
        plan::{InstanceId, Question, QuestionId},
    },
    summaries::summary::ContextId,
};

/// A set that values may come from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Source {
    context: ContextId,
    predicate: Predicate,
    /// Whether it was reached through the result of a call, whose arguments are followed there.
    is_in_callee: bool,
}

impl Report<'_> {
    /// Whether the offending set may hold values that only coarsening put there.
    ///
    /// This follows the flow of values backwards, into calls and out to callers. Guards carry no
    /// values, so they are not followed.
    pub fn is_coarsened(&self, sighting: Sighting<'_>) -> bool {
        if self.gathered.imprecise.is_empty() {
            return false;
        }
        let context = sighting.occurrence.context;
        let predicate = self.instance(sighting.occurrence).of(sighting.check.offending);
        let mut pending = vec![Source { context, predicate, is_in_callee: false }];
        let mut seen = FxHashSet::default();
        while let Some(source) = pending.pop() {
            if !seen.insert(source) {
                continue;
            }
            if self.summary(source.context).coarsened.binary_search(&source.predicate).is_ok() {
                return true;
            }
            self.add_sources(source, &mut pending);
        }
        false
    }

    fn add_sources(&self, source: Source, sources: &mut Vec<Source>) {
        let plan = self.solver.plan(source.context);
        for clause in plan.normaliser.defining(source.predicate) {
            for &predicate in clause.body.operands() {
                sources.push(Source { predicate, ..source });
            }
            let Body::External(key, _) = clause.body else { continue };
            let question = QuestionId::from_key(key);
            match plan.questions[question] {
                Question::Argument(_) if source.is_in_callee => {}
                Question::Argument(position) => {
                    self.add_arguments(source.context, position, sources);
                }
                Question::Call { callee, .. } => {
                    if let Some(context) = self.summary(source.context).callee(question) {
                        let root = self.solver.plan(context).instances[InstanceId::ROOT];
                        let predicate = root.of(template(self.db, callee).result);
                        sources.push(Source { context, predicate, is_in_callee: true });
                    }
                }
            }
        }
    }

    /// What each caller of a context passes at this position.
    fn add_arguments(&self, callee: ContextId, position: usize, sources: &mut Vec<Source>) {
        for &context in &self.gathered.contexts {
            for call in self.summary(context).calls.iter().filter(|call| call.callee == callee) {
                let plan = self.solver.plan(context);
                let Question::Call { at, .. } = plan.questions[call.question] else { continue };
                let caller = plan.instances[at.caller];
                let args = &template(self.db, caller.item).calls[at.position].args;
                if let Some(&arg) = args.get(position) {
                    let predicate = caller.of(arg);
                    sources.push(Source { context, predicate, is_in_callee: false });
                }
            }
        }
    }
}
