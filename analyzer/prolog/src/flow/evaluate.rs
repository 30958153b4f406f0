//! Runs the clauses of a predicate on sets.

use pleach_automata::{Pattern, StateId, Store, deep};

use super::{
    CallId, Solver, Trace, Visit,
    environment::{Environment, Unifier},
    primitives,
};
use crate::program::{Action, ClauseId, Collect, Each, Goal, PredicateId, SiteId};

/// What a goal costs beside its unifications.
const STEPS_PER_GOAL: u64 = 5;

/// The sets of a clause's variables at one point.
pub(crate) struct Snapshot {
    pub(crate) clause: ClauseId,
    /// `None` for the head.
    pub(crate) site: Option<SiteId>,
    pub(crate) before: Vec<StateId>,
    /// `None` if the goal or the clause does not succeed.
    pub(crate) after: Option<Vec<StateId>>,
}

struct Evaluator<'e, 's> {
    solver: &'e mut Solver<'s>,
    call: CallId,
    steps: u64,
    trace: Trace,
    snapshots: Option<&'e mut Vec<Snapshot>>,
}

impl Solver<'_> {
    /// The answer of a call by what the table has now.
    pub(crate) fn evaluate(
        &mut self,
        call: CallId,
        snapshots: Option<&mut Vec<Snapshot>>,
    ) -> (Option<Box<[StateId]>>, Trace) {
        let program = self.program;
        let args = self.flow.calls[call].args.clone();
        let predicate = &program.predicates[self.flow.calls[call].predicate];
        let mut evaluator =
            Evaluator { solver: self, call, steps: 0, trace: Trace::default(), snapshots };
        let answers = Vec::from_iter(
            predicate.clauses.iter().filter_map(|&clause| evaluator.clause(clause, &args)),
        );
        let trace = evaluator.trace;
        if answers.is_empty() {
            return (None, trace);
        }
        let union = |position: usize| {
            self.sets.store.union(&Vec::from_iter(answers.iter().map(|it| it[position])))
        };
        (Some((0..args.len()).map(union).collect()), trace)
    }
}

impl<'s> Evaluator<'_, 's> {
    fn unifier(&mut self) -> Unifier<'_> {
        Unifier { sets: self.solver.sets, steps: &mut self.steps }
    }

    fn values(
        &mut self,
        environment: &Environment<'s>,
        terms: impl IntoIterator<Item = &'s Pattern>,
    ) -> Vec<StateId> {
        terms.into_iter().map(|term| self.unifier().value(environment, term)).collect()
    }

    fn clause(&mut self, id: ClauseId, args: &[StateId]) -> Option<Vec<StateId>> {
        let allowance = self.solver.allowance();
        self.steps = allowance;
        let answer = self.run_clause(id, args);
        let flow = &mut self.solver.flow;
        flow.steps = flow.steps.saturating_sub(allowance - self.steps);
        answer
    }

    fn run_clause(&mut self, id: ClauseId, args: &[StateId]) -> Option<Vec<StateId>> {
        let clause = &self.solver.program.clauses[id];
        let mut environment = Environment::new(clause.names.len());
        if !self.unifier().narrow_all(&mut environment, &clause.head, args) {
            return None;
        }
        self.trace.entered.push(id);
        let before = self.snapshot(id, &environment);
        let succeeds = self.goal(&clause.body, &mut environment);
        self.record(id, None, before, succeeds.then_some(&environment));
        if !succeeds {
            return None;
        }
        let answer = self.values(&environment, &clause.head).into_iter().zip(args);
        // The head may have constants that the call does not.
        let answer = Vec::from_iter(answer.map(|(own, &arg)| self.solver.sets.meet(own, arg)));
        (!answer.contains(&Store::EMPTY)).then_some(answer)
    }

    fn snapshot(&mut self, clause: ClauseId, environment: &Environment<'s>) -> Vec<StateId> {
        let count = if self.snapshots.is_some() {
            self.solver.program.clauses[clause].names.len()
        } else {
            0
        };
        let mut steps = self.steps;
        let mut unifier = Unifier { sets: self.solver.sets, steps: &mut steps };
        (0..count).map(|variable| unifier.variable(environment, variable)).collect()
    }

    fn record(
        &mut self,
        clause: ClauseId,
        site: Option<SiteId>,
        before: Vec<StateId>,
        after: Option<&Environment<'s>>,
    ) {
        let after = after.map(|it| self.snapshot(clause, it));
        self.snapshots.iter_mut().for_each(|it| {
            it.push(Snapshot { clause, site, before: before.clone(), after: after.clone() })
        });
    }

    /// Says whether it may succeed. If not, the environment means nothing afterwards.
    fn goal(&mut self, goal: &'s Goal, environment: &mut Environment<'s>) -> bool {
        let site = match goal {
            Goal::All(parts) => {
                return parts.iter().all(|part| deep(|| self.goal(part, environment)));
            }
            Goal::Any(branches) => {
                let outcomes = branches
                    .iter()
                    .filter_map(|branch| self.aside(branch, environment.clone()))
                    .collect();
                return self.unifier().join(outcomes).map(|joined| *environment = joined).is_some();
            }
            Goal::Together(parts) => {
                let outcomes =
                    Vec::from_iter(parts.iter().map(|part| self.aside(part, environment.clone())));
                return outcomes
                    .into_iter()
                    .all(|it| it.is_some_and(|it| self.unifier().learn(environment, &it)));
            }
            Goal::Aside(inner) => {
                self.aside(inner, environment.clone());
                return true;
            }
            Goal::Collect(site, _) | Goal::Each(site, _) | Goal::Step(site, _) => *site,
        };
        self.steps = self.steps.saturating_sub(STEPS_PER_GOAL);
        let clause = self.solver.program.sites[site].clause;
        let before = self.snapshot(clause, environment);
        let mut visit = Visit {
            site,
            args: self.values(environment, goal.arguments()).into(),
            callee: None,
            succeeds: true,
        };
        visit.succeeds = match goal {
            Goal::Collect(_, collect) => self.collect(collect, environment),
            Goal::Each(_, each) => self.each(each, &visit.args, environment),
            Goal::Step(_, Action::Call(predicate, terms)) => {
                self.call(*predicate, terms, &mut visit, environment)
            }
            Goal::Step(_, action) => {
                let mut unifier = Unifier { sets: self.solver.sets, steps: &mut self.steps };
                primitives::apply(
                    action,
                    &visit.args,
                    &mut unifier,
                    &mut self.solver.flow.cache,
                    environment,
                )
            }
            Goal::All(_) | Goal::Any(_) | Goal::Together(_) | Goal::Aside(_) => {
                unreachable!("these have no site")
            }
        };
        let succeeds = visit.succeeds;
        self.record(clause, Some(site), before, succeeds.then_some(environment));
        if succeeds && visit.callee.is_none() {
            visit.args = Box::default();
        }
        self.trace.visits.push(visit);
        succeeds
    }

    fn aside(
        &mut self,
        goal: &'s Goal,
        mut environment: Environment<'s>,
    ) -> Option<Environment<'s>> {
        deep(|| self.goal(goal, &mut environment)).then_some(environment)
    }

    fn call(
        &mut self,
        predicate: PredicateId,
        terms: &'s [Pattern],
        visit: &mut Visit,
        environment: &mut Environment<'s>,
    ) -> bool {
        let callee = self.solver.ask(predicate, &visit.args, self.call);
        visit.callee = Some(callee);
        if self.solver.program.predicates[predicate].is_open {
            return true;
        }
        let answer = self.solver.flow.calls[callee].answer.clone();
        answer.is_some_and(|answer| self.unifier().narrow_all(environment, terms, &answer))
    }

    fn collect(&mut self, collect: &'s Collect, environment: &mut Environment<'s>) -> bool {
        let found = self.aside(&collect.goal, environment.clone());
        let element = found.map_or(Store::EMPTY, |it| self.unifier().value(&it, &collect.template));
        let sets = &mut *self.solver.sets;
        let element = sets.bounded(element);
        let mut list = sets.list(element);
        if collect.needs_answer {
            list = sets.store.construct(sets.symbols.cons, &[element, list]);
        }
        list != Store::EMPTY && self.unifier().narrow(environment, &collect.list, list)
    }

    fn each(
        &mut self,
        each: &'s Each,
        lists: &[StateId],
        environment: &mut Environment<'s>,
    ) -> bool {
        let elements = Vec::from_iter(lists.iter().map(|&list| self.solver.sets.elements(list)));
        let mut after = None;
        if !elements.contains(&Store::EMPTY) {
            let mut inner = environment.clone();
            each.lists
                .iter()
                .zip(elements)
                .for_each(|(&(_, variable), set)| inner.assign(variable, set));
            after = self.aside(&each.goal, inner);
        }
        let nil = self.solver.sets.named("nil");
        let has_elements =
            lists.iter().any(|&list| self.solver.sets.meet(nil, list) == Store::EMPTY);
        each.lists.iter().all(|(term, variable)| {
            let element =
                after.as_ref().map_or(Store::EMPTY, |it| self.unifier().variable(it, *variable));
            let sets = &mut *self.solver.sets;
            let element = sets.bounded(element);
            let mut list = sets.list(element);
            if has_elements {
                list = sets.store.construct(sets.symbols.cons, &[element, list]);
            }
            list != Store::EMPTY && self.unifier().narrow(environment, term, list)
        })
    }
}
