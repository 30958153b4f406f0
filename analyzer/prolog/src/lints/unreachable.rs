//! Clauses that no call can reach.

use pleach_automata::{Pattern, StateId, Store, Symbol, deep};
use pleach_prolog_source::{
    project::Neck,
    remark::Remark,
    spelling::distance,
    syntax::{Form, Term},
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Linter;
use crate::{
    flow::Visit,
    program::{Action, ClauseId, Predicate, PredicateId},
};

/// A clause is compared with so many earlier ones that start with a cut.
const MOST_COMPARED: usize = 200;

impl Linter<'_> {
    pub(super) fn unreachable_clauses(&mut self) -> Vec<Remark> {
        let mut entered = FxHashSet::default();
        let mut passed = FxHashMap::<PredicateId, Vec<_>>::default();
        for &call in &self.live {
            entered.extend(self.flow.calls[call].trace.entered.iter().copied());
            for visit in self.visits(call) {
                visit.callee.into_iter().for_each(|it| {
                    passed.entry(self.flow.calls[it].predicate).or_default().push(visit)
                });
            }
        }
        let mut remarks = Vec::new();
        for (id, predicate) in self.program.predicates.iter().enumerate() {
            if predicate.is_open || predicate.key.is_none() {
                continue;
            }
            remarks.extend(self.cut_off(predicate));
            let unmatched = Vec::from_iter(
                predicate.clauses.iter().copied().filter(|it| !entered.contains(it)),
            );
            let Some(visits) = passed.get(&id) else { continue };
            // If none matches, the calls get the warning.
            if unmatched.is_empty() || unmatched.len() == predicate.clauses.len() {
                continue;
            }
            let union = |position: usize| {
                self.sets.store.union(&Vec::from_iter(visits.iter().map(|it| it.args[position])))
            };
            let args = Vec::from_iter((0..predicate.arity()).map(union));
            let is_private = !self.project.modules[predicate.module].is_user;
            let heads = self.heads(id);
            let mut found = Vec::from_iter(
                unmatched.iter().map(|&clause| self.unmatched(clause, &args, &heads)),
            );
            // A general predicate may well have cases that this program does not come to.
            let is_literal = |visit: &&Visit| match self.action(visit.site) {
                Some(Action::Call(_, terms)) => {
                    terms.iter().any(|term| matches!(term, Pattern::Member(_)))
                }
                _ => false,
            };
            let is_alone = is_private && unmatched.len() == 1 && visits.iter().all(is_literal);
            found.retain(|(_, is_slip)| *is_slip || is_alone);
            let call = self.program.sites[visits[0].site].place;
            remarks.extend(
                found.into_iter().map(|(remark, _)| remark.with_related(call, "it is called here")),
            );
        }
        remarks
    }

    /// With whether it looks like a slip: the calls pass something much like the head, which no clause takes.
    fn unmatched(&mut self, id: ClauseId, args: &[StateId], heads: &[StateId]) -> (Remark, bool) {
        let clause = &self.program.clauses[id];
        let label = self.program.predicates[clause.predicate].label();
        let mut remark = Remark::new(
            Remark::UNREACHABLE,
            clause.head_place,
            format!("no call of `{label}` matches this clause"),
        );
        for (position, (term, &arg)) in clause.head.iter().zip(args).enumerate() {
            let own = self.instances(term, clause.names.len());
            if self.sets.meet(own, arg) == Store::EMPTY {
                let [passed, wanted] = [arg, own].map(|it| self.brief(it));
                remark.message += &format!(
                    ": argument {} is only ever `{passed}`, and never `{wanted}`",
                    position + 1
                );
                remark.value = Some(passed);
                return (remark, self.is_near_miss(own, arg, heads[position], 0));
            }
        }
        (remark, false)
    }

    fn instances(&mut self, term: &Pattern, variables: usize) -> StateId {
        self.sets.store.instances(term, &vec![Store::ANY; variables])
    }

    /// Whether, where a head first differs from what is passed, that has a like name which no head has.
    fn is_near_miss(
        &mut self,
        own: StateId,
        passed: StateId,
        heads: StateId,
        depth: usize,
    ) -> bool {
        const DEEPEST: usize = 12;
        let [own, given, taken] = [own, passed, heads].map(|it| self.sets.store.state(it));
        let [rule] = &own.rules[..] else { return false };
        if given.rules_for(rule.symbol).is_empty() {
            let untaken = given
                .rules
                .iter()
                .filter(|it| taken.rules_for(it.symbol).is_empty() && !taken.is_open_to(it.symbol));
            return untaken.into_iter().any(|other| self.are_alike(rule.symbol, other.symbol));
        }
        depth < DEEPEST
            && rule.args.iter().enumerate().any(|(position, &part)| {
                let [passed, heads] =
                    [passed, heads].map(|it| self.sets.store.project(it, rule.symbol, position));
                self.sets.meet(part, passed) == Store::EMPTY
                    && self.is_near_miss(part, passed, heads, depth + 1)
            })
    }

    fn are_alike(&self, first: Symbol, second: Symbol) -> bool {
        let [first, second] = [first, second].map(|it| self.sets.store.alphabet().name(it));
        first == second
            || first.starts_with(char::is_alphabetic) && distance(first, second).is_some()
    }

    /// The clauses after one that matches all that they do, and starts with a cut.
    fn cut_off(&self, predicate: &Predicate) -> Vec<Remark> {
        let mut cutting = Vec::<(ClauseId, &Term)>::new();
        let mut remarks = Vec::new();
        for &id in &predicate.clauses {
            let clause = &self.project.clauses[id];
            let Some((_, head)) = &clause.head else { continue };
            let earlier = cutting
                .iter()
                .find(|(_, general)| subsumes(general, head, &mut FxHashMap::default()));
            if let Some(&(earlier, _)) = earlier {
                let message = format!(
                    "no call of `{}` gets to this clause, as an earlier one cuts it off",
                    predicate.label()
                );
                let remark =
                    Remark::new(Remark::UNREACHABLE, self.program.clauses[id].head_place, message);
                remarks.push(remark.with_related(
                    self.program.clauses[earlier].head_place,
                    "this matches first, and commits",
                ));
            }
            let mut first = &clause.body;
            while let (",", [left, _]) = first.view() {
                first = left;
            }
            let is_mixed = (clause.neck == Neck::SingleSided)
                != (self.project.clauses[predicate.clauses[0]].neck == Neck::SingleSided);
            if first.name() == "!" && !is_mixed && cutting.len() < MOST_COMPARED {
                cutting.push((id, head));
            }
        }
        remarks
    }
}

fn subsumes<'t>(
    general: &Term,
    special: &'t Term,
    bindings: &mut FxHashMap<usize, &'t Term>,
) -> bool {
    match general.form {
        Form::Variable(variable) => match bindings.insert(variable, special) {
            Some(earlier) => earlier.variable().is_some() && earlier.form == special.form,
            None => true,
        },
        // Their values are not kept.
        Form::Float | Form::Rational | Form::HugeInt | Form::Opaque | Form::Access => false,
        _ => {
            general.form == special.form
                && general.args.len() == special.args.len()
                && general
                    .args
                    .iter()
                    .zip(&special.args)
                    .all(|(a, b)| deep(|| subsumes(a, b, bindings)))
        }
    }
}
