//! What callers and reports need of one solved call.

use pleach_automata::{StateId, Store};
use pleach_solver::Predicate;
use smallvec::SmallVec;

use crate::{
    base::ids::id_type,
    queries::{
        db::Item,
        generate::output::{CheckId, ProbeId},
        plan::{InstanceId, QuestionId, Serial, Sharing},
    },
};

/// A function with one tuple of argument sets.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Context {
    pub(crate) item: Item,
    pub(crate) args: SmallVec<[StateId; 4]>,
    pub(crate) sharing: Sharing,
}

impl Context {
    /// A call with too few arguments is a static error, and passes any value for the rest.
    pub(crate) fn argument(&self, position: usize) -> StateId {
        self.args.get(position).copied().unwrap_or(Store::ANY)
    }
}

id_type!(pub(crate) ContextId);

/// Its lists are inline, since every summary is read for each report.
#[derive(Debug)]
pub(crate) struct Summary {
    pub(super) context: ContextId,
    pub(super) result: StateId,
    /// The plan that was solved.
    pub(super) plan: Serial,
    /// Each call that solving asked about, in that order.
    pub(super) answers: SmallVec<[Answer; 4]>,
    /// The instances of the plan that some run enters.
    pub(crate) visits: SmallVec<[Visit; 1]>,
    /// The calls that some run makes.
    pub(crate) calls: SmallVec<[Called; 4]>,
    /// Whether a budget made some set larger than it had to be.
    pub(crate) imprecise: bool,
    /// The predicates at which the steps ran out, in order.
    pub(crate) coarsened: Box<[Predicate]>,
}

impl Summary {
    /// The context that answered a question, if some run makes that call.
    pub(crate) fn callee(&self, question: QuestionId) -> Option<ContextId> {
        let call = self.calls.iter().find(|call| call.question == question)?;
        Some(call.callee)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Answer {
    pub(super) callee: ContextId,
    pub(super) result: StateId,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Called {
    pub(crate) question: QuestionId,
    pub(crate) callee: ContextId,
}

/// What was found in one instance that some run enters.
#[derive(Debug)]
pub(crate) struct Visit {
    pub(crate) item: Item,
    pub(crate) instance: InstanceId,
    /// The probes that no run reaches, in order.
    pub(crate) unreached: Box<[ProbeId]>,
    /// Copied from the template, so that a report need not look at every template.
    pub(crate) has_gaps: bool,
    pub(crate) is_too_complex: bool,
    /// The checks that may fail, with their offending sets.
    pub(crate) alarms: Box<[(CheckId, StateId)]>,
}

impl Visit {
    /// Whether it gives no reason for a diagnostic.
    pub(crate) fn is_plain(&self) -> bool {
        self.unreached.is_empty()
            && self.alarms.is_empty()
            && !self.has_gaps
            && !self.is_too_complex
    }
}
