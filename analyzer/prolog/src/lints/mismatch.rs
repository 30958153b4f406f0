//! Says which argument of a failing goal is wrong, what it is, and what would do.

use pleach_automata::{StateId, Store};
use pleach_notation::excerpt;
use pleach_prolog_source::remark::{Place, Remark};

use super::{Linter, failures::DeadEnd};
use crate::{
    flow::{Cache, Visit},
    program::{Action, Goal, Lookup, PredicateId},
    sets::atom_text,
};

impl Linter<'_> {
    /// `ends` are the goals by which a callee fails, if its heads match. `None` if there is nothing to say.
    pub(super) fn mismatch(&mut self, visit: &Visit, ends: &[DeadEnd<'_>]) -> Option<Remark> {
        let remark = match self.goals[&visit.site] {
            Goal::Step(_, Action::Call(predicate, _)) => self.failing_call(visit, *predicate, ends),
            Goal::Step(_, Action::Unify(_)) => self.failing_unification(visit),
            Goal::Step(_, action) => self.failing_primitive(visit, action),
            // Otherwise it is the inner goal that fails.
            _ => {
                let list = self.sets.named("list");
                let position = self.first_disjoint(&visit.args, &vec![list; visit.args.len()])?;
                self.wrong_argument(visit, position, list, false)
            }
        };
        let is_expected =
            remark.code == Remark::ALWAYS_THROWS && self.program.sites[visit.site].role.is_caught;
        (!is_expected).then_some(remark)
    }

    fn first_disjoint(&mut self, args: &[StateId], accepted: &[StateId]) -> Option<usize> {
        args.iter().zip(accepted).position(|(&arg, &set)| self.sets.meet(arg, set) == Store::EMPTY)
    }

    /// For each argument, what the heads of a predicate have there.
    pub(super) fn heads(&mut self, predicate: PredicateId) -> Vec<StateId> {
        let predicate = &self.program.predicates[predicate];
        let union = |position: usize| {
            let clauses = predicate.clauses.iter().map(|&it| &self.program.clauses[it]);
            let sets = Vec::from_iter(clauses.map(|it| {
                self.sets.store.instances(&it.head[position], &vec![Store::ANY; it.names.len()])
            }));
            self.sets.store.union(&sets)
        };
        (0..predicate.arity()).map(union).collect()
    }

    fn failing_call(&mut self, visit: &Visit, id: PredicateId, ends: &[DeadEnd<'_>]) -> Remark {
        let site = &self.program.sites[visit.site];
        let predicate = &self.program.predicates[id];
        let mut committed = Vec::new();
        let mut throws = true;
        for end in ends {
            let is_thrown = self.throws(end.visit);
            if is_thrown || !self.program.sites[end.visit.site].role.is_guard {
                committed.push(end);
                throws &= is_thrown;
            }
        }
        throws &= !committed.is_empty();
        let (code, fate) = fate(throws);
        let mut remark =
            Remark::new(code, site.place, format!("this call of `{}` {fate}", predicate.label()));
        let heads = self.heads(id);
        let answer =
            self.flow.calls[self.flow.general[id]].answer.as_deref().unwrap_or(&heads).to_vec();
        let by_heads = self
            .first_disjoint(&visit.args, &heads)
            .map(|it| (it, heads[it], "its clauses accept only"));
        let wrong = by_heads.or_else(|| {
            self.first_disjoint(&visit.args, &answer)
                .map(|it| (it, answer[it], "it succeeds only on"))
        });
        let first_head = self.program.clauses[predicate.clauses[0]].head_place;
        if let Some((position, accepted, verb)) = wrong {
            let [passed, accepted] = [visit.args[position], accepted].map(|it| self.brief(it));
            let is_input = predicate.is_grammar && position + 2 >= predicate.arity();
            let subject = if is_input {
                "its input".to_owned()
            } else {
                format!("argument {}", position + 1)
            };
            remark.message += &format!(": {subject} is `{passed}`, but {verb} `{accepted}`");
            remark = remark
                .with_label(format!("{subject} is `{passed}`"))
                .with_related(first_head, format!("{verb} `{accepted}`"));
            remark.value = Some(passed);
        } else {
            let passed = Vec::from_iter(visit.args.iter().map(|&it| self.brief(it))).join(", ");
            let reason = if ends.is_empty() {
                "no clause gives"
            } else {
                "no clause that matches succeeds on"
            };
            remark.message += &format!(
                ": {reason} `{}({})`",
                atom_text(&site.key.name),
                pleach_notation::shorten(&passed, super::SET_WIDTH)
            );
            remark
                .related
                .extend(ends.is_empty().then(|| (first_head, "its clauses start here".into())));
        }
        if let Some(end) = committed.first().copied().or(ends.first()) {
            let event = if throws { "it throws here" } else { "it fails here" };
            remark = remark.with_related(self.program.sites[end.visit.site].place, event);
        }
        remark
    }

    fn throws(&mut self, visit: &Visit) -> bool {
        match self.action(visit.site) {
            Some(Action::Throw) => true,
            Some(Action::Call(..) | Action::Unify(_) | Action::Fail) | None => false,
            Some(action) => self.failing_primitive(visit, action).code == Remark::ALWAYS_THROWS,
        }
    }

    fn failing_unification(&mut self, visit: &Visit) -> Remark {
        let site = &self.program.sites[visit.site];
        let [left, right] = [visit.args[0], visit.args[1]].map(|it| self.brief(it));
        let kind = if site.key.name == "==" { "comparison" } else { "unification" };
        let mut message =
            format!("this {kind} can never succeed: one side is `{left}`, and the other `{right}`");
        let is_written = site.args.iter().all(|arg| {
            *arg != site.place && site.place.start <= arg.start && arg.end <= site.place.end
        });
        if !is_written {
            message = format!("this can never match: it needs `{right}`, but gets `{left}`");
        }
        Remark { value: Some(left), ..Remark::new(Remark::NEVER_SUCCEEDS, site.place, message) }
    }

    fn failing_primitive(&mut self, visit: &Visit, action: &Action) -> Remark {
        let site = &self.program.sites[visit.site];
        if let Some(position) = action.unbound_input() {
            let message = format!(
                "`{}` always throws here: `{}` is not bound yet",
                site.key,
                self.written(site.args[position])
            );
            return Remark::new(Remark::ALWAYS_THROWS, site.place, message)
                .with_label("nothing before this binds it");
        }
        if let Action::Unbound(_) = action {
            let passed = self.brief(visit.args[0]);
            let message = format!(
                "this test can never succeed: `{}` is bound, to `{passed}`",
                self.written(site.args[0])
            );
            return Remark {
                value: Some(passed),
                ..Remark::new(Remark::NEVER_SUCCEEDS, site.place, message)
            };
        }
        let cache = &mut Cache::default();
        let always = cache.accepted(action, &vec![Store::ANY; visit.args.len()], self.sets);
        let here = cache.accepted(action, &visit.args, self.sets);
        let disjoint = |linter: &mut Self, position: usize| {
            linter.sets.meet(visit.args[position], always[position]) == Store::EMPTY
        };
        let throwing = (0..visit.args.len()).find(|&it| action.throws_on(it) && disjoint(self, it));
        if let Some(position) = throwing.or_else(|| self.first_disjoint(&visit.args, &always)) {
            return self.wrong_argument(visit, position, always[position], throwing.is_some());
        }
        match self.first_disjoint(&visit.args, &here) {
            Some(0) if let Action::GetDict(_, lookup) = action => {
                let [key, keys] = [visit.args[0], here[0]].map(|it| self.brief(it));
                let (code, fate) = fate(*lookup == Lookup::Access);
                let others = if here[0] == Store::EMPTY {
                    "it is empty".into()
                } else {
                    format!("only `{keys}`")
                };
                Remark::new(
                    code,
                    site.place,
                    format!("this lookup {fate}: the dict has no key `{key}`, {others}"),
                )
            }
            Some(2) if let Action::GetDict(..) = action => {
                let [key, wanted, found] =
                    [visit.args[0], visit.args[2], here[2]].map(|it| self.brief(it));
                let message = format!(
                    "this lookup can never succeed: the key `{key}` has `{found}`, and never `{wanted}`"
                );
                Remark {
                    value: Some(found),
                    ..Remark::new(Remark::NEVER_SUCCEEDS, site.place, message)
                }
            }
            Some(position) => self.wrong_argument(visit, position, here[position], false),
            None => Remark::new(
                Remark::NEVER_SUCCEEDS,
                site.place,
                format!("this call of `{}` can never succeed", site.key),
            ),
        }
    }

    fn wrong_argument(
        &mut self,
        visit: &Visit,
        position: usize,
        accepted: StateId,
        throws: bool,
    ) -> Remark {
        let site = &self.program.sites[visit.site];
        let (code, fate) = fate(throws);
        let [passed, wanted] = [visit.args[position], accepted].map(|it| self.brief(it));
        let written = self.written(site.args[position]);
        let subject = if site.key.name == "." {
            "this access".to_owned()
        } else {
            format!("this call of `{}`", site.key)
        };
        let given = if written == passed {
            format!("it gets `{passed}`")
        } else {
            format!("`{written}` is `{passed}`")
        };
        let needed = if accepted == Store::EMPTY {
            "the other arguments leave nothing".into()
        } else {
            format!("it needs `{wanted}`")
        };
        let remark =
            Remark::new(code, site.place, format!("{subject} {fate}: {given}, where {needed}"));
        Remark { value: Some(passed), ..remark.with_label(given) }
    }

    fn written(&self, place: Place) -> String {
        excerpt(self.project.text(place))
    }
}

fn fate(throws: bool) -> (&'static str, &'static str) {
    if throws {
        (Remark::ALWAYS_THROWS, "always throws")
    } else {
        (Remark::NEVER_SUCCEEDS, "can never succeed")
    }
}
