//! Goals that can never succeed, with one warning for each cause.
//!
//! A goal that fails whatever its clause is called with is wrong in itself, or passes its callee something
//! wrong. A goal that fails only for the calls that the program makes is reported if nothing else would be
//! tried instead, since a test that never holds is mostly harmless.

use indexmap::IndexMap;
use pleach_automata::Pattern;
use pleach_prolog_source::remark::Remark;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Linter;
use crate::{
    flow::{CallId, Visit},
    program::{Action, Goal, PredicateId, SiteId},
};

/// The search for the reasons why a call fails looks at so many calls.
const MOST_SEARCHED: usize = 200;

/// A goal within a failing call that fails for a reason of its own.
pub(super) struct DeadEnd<'a> {
    pub(super) visit: &'a Visit,
    /// How many calls lead to it.
    depth: usize,
}

impl<'a> Linter<'a> {
    pub(super) fn failures(&mut self) -> Vec<Remark> {
        let general = Vec::from_iter(self.flow.general.iter().flat_map(|&call| self.visits(call)));
        let hopeless = Vec::from_iter(general.into_iter().filter(|visit| self.is_surprise(visit)));
        let blamed = FxHashSet::from_iter(hopeless.iter().map(|visit| visit.site));
        let mut unfit = self.unfit_for_their_calls(&blamed);
        let mut remarks = Vec::new();
        // Several tests of one wrong value have one cause.
        let mut values = FxHashSet::default();
        for visit in hopeless {
            if self.is_dead_end(visit) {
                let site = &self.program.sites[visit.site];
                let subject = self.goals[&visit.site]
                    .arguments()
                    .first()
                    .filter(|it| matches!(it, Pattern::Variable(_)))
                    .map(|it| it.variables());
                let is_new = |remark: &Remark| {
                    subject.is_none() || values.insert((site.clause, subject, remark.value.clone()))
                };
                remarks.extend(self.mismatch(visit, &[]).filter(is_new));
                continue;
            }
            let callee = visit.callee.expect("only a call fails further down");
            let predicate = self.flow.calls[callee].predicate;
            let ends = self.dead_ends(callee);
            let is_explained = |end: &DeadEnd<'_>| {
                matches!(self.action(end.visit.site), Some(Action::Fail))
                    || blamed.contains(&end.visit.site)
                    || end.depth > 1 && unfit.contains_key(&end.visit.site)
            };
            let never_succeeds = self.flow.calls[self.flow.general[predicate]].answer.is_none();
            if !never_succeeds
                && !ends.iter().any(is_explained)
                && !self.reaches_endless_recursion(callee)
            {
                ends.iter().for_each(|end| _ = unfit.shift_remove(&end.visit.site));
                remarks.extend(self.mismatch(visit, &ends));
            }
        }
        for (visit, call) in unfit.into_values() {
            let caller =
                self.live.iter().flat_map(|&it| self.visits(it)).find(|it| it.callee == Some(call));
            let caller = caller.map(|it| {
                (self.program.sites[it.site].place, "its clause is called here".to_owned())
            });
            remarks.extend(self.mismatch(visit, &[]).map(|mut remark| {
                remark.related.extend(caller);
                remark
            }));
        }
        remarks.extend(
            (0..self.program.predicates.len()).filter_map(|it| self.missing_base_case(it, &blamed)),
        );
        remarks
    }

    /// Whether it fails, and is not there to.
    fn is_surprise(&self, visit: &Visit) -> bool {
        let site = &self.program.sites[visit.site];
        let is_deliberate = matches!(self.action(visit.site), Some(Action::Fail | Action::Throw));
        !visit.succeeds && !is_deliberate && !site.role.may_be_meant
    }

    /// Whether a failing goal is the reason itself, and not some goal of its callee.
    fn is_dead_end(&self, visit: &Visit) -> bool {
        visit
            .callee
            .map(|it| &self.flow.calls[it])
            .is_none_or(|call| call.answer.is_some() || call.trace.entered.is_empty())
    }

    /// The goals that the program reaches and is committed to, but never with arguments that would do.
    fn unfit_for_their_calls(
        &self,
        blamed: &FxHashSet<SiteId>,
    ) -> IndexMap<SiteId, (&'a Visit, CallId), FxBuildHasher> {
        let mut unfit = IndexMap::default();
        let mut excused = blamed.clone();
        for &call in &self.live {
            for visit in self.visits(call) {
                if self.is_surprise(visit) && self.is_dead_end(visit) && !self.is_test(visit) {
                    unfit.entry(visit.site).or_insert((visit, call));
                } else {
                    excused.insert(visit.site);
                }
            }
        }
        unfit.retain(|site, _| !excused.contains(site));
        unfit
    }

    /// Even the last clause may start by asking whether it applies.
    fn is_test(&self, visit: &Visit) -> bool {
        let role = self.program.sites[visit.site].role;
        let is_question = match self.action(visit.site) {
            Some(Action::Unify(_) | Action::Unbound(_)) => true,
            Some(Action::Tabled(..) | Action::Require(_, _, false)) => visit.args.len() == 1,
            _ => false,
        };
        role.is_guard || is_question
    }

    /// The nearest come first.
    fn dead_ends(&self, call: CallId) -> Vec<DeadEnd<'a>> {
        let mut ends = Vec::new();
        for (call, depth) in self.failing_within(call) {
            let failing = self
                .visits(call)
                .iter()
                .filter(|it| !it.succeeds && self.counts(it) && self.is_dead_end(it));
            ends.extend(failing.map(|visit| DeadEnd { visit, depth }));
        }
        ends
    }

    /// A call without an answer, and those that it fails by, each with its depth.
    fn failing_within(&self, call: CallId) -> Vec<(CallId, usize)> {
        let mut calls = vec![(call, 1)];
        let mut seen = FxHashSet::from_iter([call]);
        let mut next = 0;
        while let Some(&(call, depth)) = calls.get(next).filter(|_| next < MOST_SEARCHED) {
            next += 1;
            let failing = self
                .visits(call)
                .iter()
                .filter(|it| !it.succeeds && self.counts(it) && !self.is_dead_end(it));
            calls.extend(
                failing
                    .filter_map(|it| it.callee)
                    .filter(|&it| seen.insert(it))
                    .map(|it| (it, depth + 1)),
            );
        }
        calls
    }

    /// Whether its failure can be that of its clause.
    fn counts(&self, visit: &Visit) -> bool {
        let role = self.program.sites[visit.site].role;
        !role.may_be_meant && !role.is_delayed
    }

    /// Such a predicate is a loop that is meant to go on, or gets a warning of its own.
    fn reaches_endless_recursion(&self, call: CallId) -> bool {
        self.failing_within(call).into_iter().any(|(call, _)| {
            let general = self.flow.general[self.flow.calls[call].predicate];
            self.flow.calls[general].answer.is_none() && self.dead_ends(general).is_empty()
        })
    }

    /// A predicate that walks down a term, but has no clause for the end of it.
    fn missing_base_case(&self, id: PredicateId, blamed: &FxHashSet<SiteId>) -> Option<Remark> {
        let predicate = &self.program.predicates[id];
        let general = self.flow.general[id];
        if predicate.is_open || self.flow.calls[general].answer.is_some() {
            return None;
        }
        let is_explained = |end: &DeadEnd<'_>| {
            matches!(self.action(end.visit.site), Some(Action::Fail | Action::Throw))
                || blamed.contains(&end.visit.site)
        };
        if self.dead_ends(general).iter().any(is_explained) {
            return None;
        }
        let recursion = self.visits(general).iter().find(|visit| {
            let Goal::Step(_, Action::Call(callee, args)) = self.goals[&visit.site] else {
                return false;
            };
            let clause = &self.program.clauses[self.program.sites[visit.site].clause];
            let descends = |(whole, part): (&Pattern, &Pattern)| {
                matches!(part, Pattern::Variable(_))
                    && whole.subpatterns().skip(1).any(|it| it == part)
            };
            let is_terminal = |site: SiteId| {
                self.program.sites[site].key.name == "="
                    && matches!(self.action(site), Some(Action::Unify([_, Pattern::Apply(..)])))
            };
            let reads = predicate.is_grammar && clause.sites.clone().any(is_terminal);
            *callee == id && (reads || clause.head.iter().zip(args).any(descends))
        })?;
        let message = format!("`{}` can never succeed, as it has no base case", predicate.label());
        let place = self.program.sites[recursion.site].place;
        let mut remark = Remark::new(Remark::NEVER_SUCCEEDS, place, message)
            .with_label("this recursion never ends in a success");
        let name = &predicate.key.as_ref()?.name;
        let mut namesakes = self
            .program
            .predicates
            .iter()
            .filter(|it| it.module == predicate.module && it.arity() != predicate.arity());
        if let Some(other) =
            namesakes.find(|it| it.key.as_ref().is_some_and(|key| key.name == *name) && it.is_entry)
        {
            let head = self.program.clauses[other.clauses[0]].head_place;
            remark = remark.with_related(head, format!("this clause is for `{}`", other.label()));
        }
        Some(remark)
    }
}
