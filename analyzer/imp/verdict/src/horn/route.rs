//! The ways to a check that one problem is about.

use pleach_automata::StateId;
use pleach_lang::{
    code::Instruction,
    ir::{ExprId, Failure, Site},
    run::FunctionId,
};
use pleach_runner::{Runner, Target};
use rustc_hash::FxHashSet;

use crate::{
    calls::{CallSite, calls_in},
    facts::Facts,
};

pub(crate) struct Route {
    /// Functions that call each other, each group before those that it calls.
    pub(super) groups: Vec<Vec<Leg>>,
    /// Whether it has the whole program, and its clauses must allow no run that the program does not.
    pub(super) is_exact: bool,
}

/// One function of a route.
#[derive(Clone, Debug)]
pub(super) struct Leg {
    pub(super) function: FunctionId,
    /// The set of each argument, if runs start here.
    pub(super) start: Option<Vec<StateId>>,
    /// Whether its own group calls it.
    pub(super) is_reentered: bool,
    /// The calls that are followed.
    calls: FxHashSet<ExprId>,
    checks: FxHashSet<(Site, Failure)>,
}

impl Route {
    /// The runs that get to the check through these calls, which are given from the inside out. They
    /// start with whatever arguments the sets allow, in the outermost function's group.
    pub(crate) fn through<'a>(
        facts: &Facts<'_, 'a>,
        runner: &mut Runner<'a>,
        target: Target,
        calls: &[CallSite],
    ) -> Self {
        let mut groups = vec![legs(facts, runner, target.function)];
        for leg in groups[0].iter_mut().filter(|leg| leg.function == target.function) {
            leg.checks.insert((target.site, target.failure));
        }
        for call in calls {
            let mut group = legs(facts, runner, call.caller);
            for leg in group.iter_mut().filter(|leg| leg.function == call.caller) {
                leg.calls.insert(call.expr);
            }
            groups.push(group);
        }
        groups.reverse();
        for leg in &mut groups[0] {
            let group = facts.calls.group(leg.function);
            let mut callers = facts.calls.callers(leg.function);
            if facts.calls.is_start(leg.function) || callers.any(|it| !group.contains(&it)) {
                leg.start = Some(facts.arguments(runner, leg.function));
            }
        }
        Self { groups, is_exact: false }
    }

    /// All runs from all entries, with every check.
    pub(super) fn whole<'a>(facts: &Facts<'_, 'a>, runner: &mut Runner<'a>) -> Self {
        let mut groups = Vec::new();
        for group in facts.calls.groups() {
            let mut group = legs(facts, runner, group[0]);
            for leg in &mut group {
                let template = facts.report.analysis().template(runner.item(leg.function));
                leg.checks.extend(&template.check_sites);
                leg.calls.extend(calls_in(&runner.program, leg.function).map(|(expr, _)| expr));
                if runner.program.function(leg.function).is_entry() {
                    leg.start = Some(
                        runner.declared(leg.function).params.iter().flatten().copied().collect(),
                    );
                }
            }
            groups.push(group);
        }
        Self { groups, is_exact: true }
    }
}

/// A leg for each function of a group, which follows the calls within that.
fn legs(facts: &Facts<'_, '_>, runner: &Runner<'_>, member: FunctionId) -> Vec<Leg> {
    let group = facts.calls.group(member);
    let is_reentered = facts.calls.is_recursive(member);
    let mut legs = Vec::new();
    for &function in group {
        let mut calls = FxHashSet::default();
        if is_reentered {
            let inner = calls_in(&runner.program, function)
                .filter(|(_, it)| facts.calls.group(*it)[0] == group[0]);
            calls.extend(inner.map(|(expr, _)| expr));
        }
        legs.push(Leg { function, start: None, is_reentered, calls, checks: FxHashSet::default() });
    }
    legs
}

impl Leg {
    pub(super) fn checks(&self, site: Site, failure: Failure) -> bool {
        self.checks.contains(&(site, failure))
    }

    pub(super) fn follows(&self, call: Site) -> bool {
        matches!(call, Site::Expr(expr) if self.calls.contains(&expr))
    }

    /// Its checks and the calls that it follows.
    pub(super) fn sites(&self) -> impl Iterator<Item = Site> {
        self.checks.iter().map(|&(site, _)| site).chain(self.calls.iter().copied().map(Site::Expr))
    }

    /// Whether the instruction makes one of those.
    pub(super) fn concerns(&self, instruction: &Instruction) -> bool {
        let Some(site) = instruction.site() else { return false };
        self.follows(site) || Failure::ALL.iter().any(|&failure| self.checks(site, failure))
    }
}
