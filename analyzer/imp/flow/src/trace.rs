//! Finds out how a value gets into a set, by searching the solved clauses backwards.
//!
//! Nothing is recorded while solving. Going back over a projection turns the goal into the set of
//! terms that hold the value at that place, and going back over a constructor takes that apart
//! again. The search is breadth first, so the path is a shortest one.

use indexmap::IndexMap;
use pleach_automata::{Budget, StateId, Store, Symbol};
use pleach_lang::ir::{Expr, ExprId};
use pleach_solver::{Body, Predicate, SetId};
use rustc_hash::FxBuildHasher;

use crate::{
    Report,
    db::{Item, Sets},
    generate::{Role, template},
    items::{function, source_map},
    plan::Question,
    program::share_group,
    source::Place,
    summary::Context,
};

const MOST_GOALS: usize = 20_000;

/// One set that the value passes through, itself or as part of a larger term.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub item: Item,
    pub role: Role,
    /// Whether the set holds the value itself.
    pub is_whole: bool,
}

impl<'a> Report<'a> {
    /// Whether a set has the one member of `single`.
    pub fn holds(&self, set: StateId, single: StateId) -> bool {
        let mut sets = Sets::new(self.db);
        let budget = &mut sets.budget();
        sets.store().is_subset(single, set, budget) == Ok(true)
    }

    /// A call from outside the function's recursion that leads to one of its visits.
    pub fn caller(&self, item: Item, visit: usize) -> Option<Place> {
        let (mut context, visit) = self.reached(item).visits[visit];
        let mut instance = visit.instance as usize;
        loop {
            let plan = self.context(context).plan(self.db);
            let (caller, call) = match plan.instances[instance].called_from {
                Some(call) => call,
                None => {
                    let (outer, key) = self.contexts[context].1?;
                    context = outer;
                    let Question::Call { at, .. } =
                        self.context(outer).plan(self.db).questions[key as usize]
                    else {
                        return None;
                    };
                    at
                }
            };
            let calling = self.context(context).plan(self.db).instances[caller].item;
            if !share_group(self.db, item, calling) {
                return Some(self.analysis.place(
                    calling,
                    source_map(self.db, calling).expr(template(self.db, calling).calls[call].expr),
                ));
            }
            instance = caller;
        }
    }

    /// How a value gets into a set of a template, in one of the calls that
    /// [`Report::in_each_call`] numbers. `value` has one member.
    pub fn trace_in_call(
        &self,
        item: Item,
        call: usize,
        set: SetId,
        value: StateId,
    ) -> Option<Vec<Step>> {
        let (context, visit) = self.reached(item).visits[call];
        let context = self.context(context);
        let instance = context.plan(self.db).instances[visit.instance as usize];
        self.trace(context, instance.of(set), value)
    }

    /// The steps from where `value` is made to the predicate. `value` has one member.
    pub(crate) fn trace(
        &self,
        context: Context,
        predicate: Predicate,
        value: StateId,
    ) -> Option<Vec<Step>> {
        let sets = Sets::new(self.db);
        let (goals, paths, returns) = Default::default();
        let mut search =
            Search { report: self, budget: sets.budget(), sets, goals, paths, returns };
        search.add(None, Goal { context, predicate, terms: value, path: None, caller: None });
        let origin = (0..MOST_GOALS)
            .map_while(|at| search.expand(at).map(|is_origin| (at, is_origin)))
            .find(|it| it.1)?
            .0;
        Some(search.steps(origin))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Goal {
    context: Context,
    predicate: Predicate,
    /// The members of the predicate that would do.
    terms: StateId,
    /// Where in those the value lies, as a position in `paths`.
    path: Option<usize>,
    /// The call through which this context was entered, as a position in `returns`.
    caller: Option<usize>,
}

struct Search<'r, 'a> {
    report: &'r Report<'a>,
    sets: Sets<'a>,
    budget: Budget,
    /// Each with the goal that it came from.
    goals: IndexMap<Goal, Option<usize>, FxBuildHasher>,
    /// Linked stacks of argument positions and of calls.
    paths: indexmap::IndexSet<(Symbol, u32, Option<usize>), FxBuildHasher>,
    returns: indexmap::IndexSet<(Context, u32, Option<usize>), FxBuildHasher>,
}

impl<'a> Search<'_, 'a> {
    /// Adds the goal, narrowed to what its predicate holds, unless that is nothing.
    fn add(&mut self, from: Option<usize>, goal: Goal) {
        let held = goal.context.full_solution(self.sets.db())[goal.predicate];
        let terms = self
            .sets
            .store()
            .intersection(goal.terms, held, &mut self.budget)
            .unwrap_or(Store::EMPTY);
        if terms != Store::EMPTY {
            self.goals.entry(Goal { terms, ..goal }).or_insert(from);
        }
    }

    /// Adds the goals behind one, and says whether the value is made there.
    fn expand(&mut self, at: usize) -> Option<bool> {
        let goal = *self.goals.get_index(at)?.0;
        let db = self.sets.db();
        let (plan, solution) = (goal.context.plan(db), goal.context.full_solution(db));
        for clause in plan.normaliser.defining(goal.predicate) {
            if clause.guard.is_some_and(|guard| solution[guard] == Store::EMPTY) {
                continue;
            }
            let next = match clause.body {
                Body::Epsilon(predicate)
                | Body::Alternation([predicate, _])
                | Body::Except(predicate, _) => Goal { predicate, ..goal },
                Body::Push { symbol, index, from } => {
                    let store = self.sets.store();
                    let mut args = vec![Store::ANY; store.alphabet().arity(symbol)];
                    args[index as usize] = goal.terms;
                    let path = Some(self.paths.insert_full((symbol, index, goal.path)).0);
                    Goal { predicate: from, terms: store.construct(symbol, &args), path, ..goal }
                }
                Body::Pop(_, ref args) => {
                    let Some((symbol, index, path)) = goal.path.map(|top| self.paths[top]) else {
                        return Some(true);
                    };
                    let terms = self.sets.store().project(goal.terms, symbol, index as usize);
                    Goal { predicate: args[index as usize], terms, path, ..goal }
                }
                Body::Known(state)
                    if self.sets.store().intersection(goal.terms, state, &mut self.budget)
                        == Ok(Store::EMPTY) =>
                {
                    continue;
                }
                Body::Known(_) | Body::Arithmetic(..) | Body::Differs(_) => return Some(true),
                Body::External(key, _) => match self.across_call(goal, key) {
                    Some(next) => next,
                    None => return Some(true),
                },
            };
            self.add(Some(at), next);
        }
        Some(false)
    }

    /// From a call's result into the callee, or from a parameter back out to the argument.
    fn across_call(&mut self, goal: Goal, key: u32) -> Option<Goal> {
        let db = self.sets.db();
        match goal.context.plan(db).questions[key as usize] {
            Question::Call { callee, .. } => {
                let context = goal.context.summary(db).calls.iter().find(|call| call.0 == key)?.1;
                let predicate = context.plan(db).instances[0].of(template(db, callee).result);
                let caller = Some(self.returns.insert_full((goal.context, key, goal.caller)).0);
                Some(Goal { context, predicate, caller, ..goal })
            }
            Question::Argument(position) => {
                let first_call = || self.report.contexts[self.report.position(goal.context)?].1;
                let (context, key, caller) = match goal.caller {
                    Some(top) => self.returns[top],
                    None => first_call()
                        .map(|(caller, key)| (self.report.context(caller), key, None))?,
                };
                let plan = context.plan(db);
                let Question::Call { at: (instance, call), .. } = plan.questions[key as usize]
                else {
                    return None;
                };
                let instance = plan.instances[instance];
                let predicate = instance.of(template(db, instance.item).calls[call].args[position]);
                Some(Goal { context, predicate, caller, ..goal })
            }
        }
    }

    fn steps(&mut self, origin: usize) -> Vec<Step> {
        let db = self.sets.db();
        let chain = std::iter::successors(Some(origin), |&at| self.goals[at]);
        let steps = chain.filter_map(|at| self.goals.get_index(at)).map(|(goal, _)| {
            let plan = goal.context.plan(db);
            let (instance, set) = plan.locate(goal.predicate);
            let item = plan.instances[instance].item;
            (
                Step {
                    item,
                    role: template(db, item).roles[set.index()],
                    is_whole: goal.path.is_none(),
                },
                goal.path,
            )
        });
        let mut steps: Vec<_> = steps.collect();
        // A literal is one set, but the value is made at its own place within it.
        if let (Step { item, role: Role::Value(expr), .. }, path @ Some(_)) = steps[0] {
            let (inner, is_whole) = self.within_literal(item, expr, path);
            if inner != expr {
                steps.insert(0, (Step { item, role: Role::Value(inner), is_whole }, None));
            }
        }
        steps.into_iter().map(|(step, _)| step).collect()
    }

    fn within_literal(
        &mut self,
        item: Item,
        mut expr: ExprId,
        mut path: Option<usize>,
    ) -> (ExprId, bool) {
        let exprs = &function(self.sets.db(), item).exprs;
        while let (Some((_, index, rest)), Expr::Construct { args, .. }) =
            (path.map(|top| self.paths[top]), &exprs[expr])
        {
            (expr, path) = (args[index as usize], rest);
        }
        (expr, path.is_none())
    }
}
