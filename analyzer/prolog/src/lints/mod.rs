//! The warnings that rest on the solved sets, or on comparing a call with its callee.

mod documented;
mod failures;
mod mismatch;
mod recursion;
mod swapped;
mod unreachable;

use pleach_prolog_source::{project::Project, remark::Remark};
use rustc_hash::FxHashMap;

use crate::{
    flow::{CallId, Flow, Visit},
    program::{Action, Goal, Program, SiteId},
    sets::{Printer, Sets},
};

/// So much of a set fits in a sentence.
const SET_WIDTH: usize = 70;

pub(crate) struct Linter<'a> {
    project: &'a Project,
    program: &'a Program,
    flow: &'a Flow,
    sets: &'a mut Sets,
    goals: FxHashMap<SiteId, &'a Goal>,
    /// The calls that the entries lead to.
    live: Vec<CallId>,
}

pub(crate) fn find(
    project: &Project,
    program: &Program,
    flow: &Flow,
    sets: &mut Sets,
) -> Vec<Remark> {
    let mut goals = FxHashMap::default();
    for clause in &program.clauses {
        clause.body.visit(&mut |site, goal| _ = goals.insert(site, goal));
    }
    let entries =
        flow.general.iter().zip(&program.predicates).filter(|(_, predicate)| predicate.is_entry);
    let live = flow.reachable(entries.map(|(&call, _)| call));
    let mut linter = Linter { project, program, flow, sets, goals, live };
    let mut remarks = linter.failures();
    remarks.extend(linter.unreachable_clauses());
    remarks.extend(linter.swapped_arguments());
    for slip in linter.recursion_slips() {
        remarks.retain(|it| slip.related.iter().all(|(consequence, _)| *consequence != it.place));
        remarks.push(slip);
    }
    let documented = linter.undocumented_arguments(&remarks);
    remarks.extend(documented);
    remarks
}

impl<'a> Linter<'a> {
    fn action(&self, site: SiteId) -> Option<&'a Action> {
        match self.goals.get(&site)? {
            Goal::Step(_, action) => Some(action),
            _ => None,
        }
    }

    fn visits(&self, call: CallId) -> &'a [Visit] {
        &self.flow.calls[call].trace.visits
    }

    fn brief(&mut self, set: pleach_automata::StateId) -> String {
        Printer::brief(self.sets, set, SET_WIDTH)
    }
}
