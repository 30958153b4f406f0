//! Finds out how a value gets into a set, by searching the solved clauses backwards.
//!
//! Nothing is recorded while solving. Going back over a projection turns the goal into the set of
//! terms that hold the value at that place, and going back over a constructor takes that apart
//! again. The search is breadth first, so the path is a shortest one.

use indexmap::{IndexMap, IndexSet};
use pleach_automata::{Budget, StateId, Store, Symbol};
use pleach_lang::ir::{Expr, ExprId};
use pleach_solver::{Body, Predicate, SetId};
use rustc_hash::FxBuildHasher;

use super::{Report, gather::Occurrence};
use crate::{
    base::ids::id_type,
    queries::{
        db::{Access, Item},
        generate::{output::Role, template},
        items::function,
        plan::{InstanceId, Question, QuestionId},
    },
    summaries::summary::ContextId,
};

/// Projections in a loop give ever deeper goals, so the search needs an end.
const MOST_GOALS: usize = 20_000;

/// One set that the value passes through, itself or as part of a larger term.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub item: Item,
    pub role: Role,
    /// Whether the set holds the value itself.
    pub is_whole: bool,
}

/// The steps from where `value` is made to a set of a visit. `value` has one member.
pub(super) fn trace(
    report: &Report<'_>,
    occurrence: Occurrence<'_>,
    set: SetId,
    value: StateId,
) -> Option<Vec<Step>> {
    let predicate = report.instance(occurrence).of(set);
    let mut search = Search {
        report,
        access: Access::new(report.db),
        budget: report.analysis.options().operation_budget(),
        goals: IndexMap::default(),
        paths: IndexSet::default(),
        frames: IndexSet::default(),
    };
    let context = occurrence.context;
    search.add(None, Goal { context, predicate, terms: value, path: None, frame: None });
    for id in (0..MOST_GOALS).map(GoalId::new) {
        let goal = search.goal(id)?;
        if search.expand(id, goal) {
            return Some(search.steps(id, goal));
        }
    }
    None
}

id_type!(GoalId);
id_type!(PathId);
id_type!(FrameId);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Goal {
    context: ContextId,
    predicate: Predicate,
    /// The members of the predicate that would do.
    terms: StateId,
    /// Where in those the value lies, unless it is the whole.
    path: Option<PathId>,
    /// The call through which the search entered this context.
    frame: Option<FrameId>,
}

/// A way down into a term: to one argument of its root, and on from there.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Path {
    symbol: Symbol,
    index: usize,
    rest: Option<PathId>,
}

/// The top of a stack of calls.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Frame {
    caller: ContextId,
    question: QuestionId,
    below: Option<FrameId>,
}

struct Search<'r, 'a> {
    report: &'r Report<'a>,
    access: Access<'a>,
    budget: Budget,
    /// Each with the goal that it came from.
    goals: IndexMap<Goal, Option<GoalId>, FxBuildHasher>,
    paths: IndexSet<Path, FxBuildHasher>,
    frames: IndexSet<Frame, FxBuildHasher>,
}

impl Search<'_, '_> {
    fn goal(&self, id: GoalId) -> Option<Goal> {
        self.goals.get_index(id.index()).map(|(&goal, _)| goal)
    }

    /// Adds the goal, narrowed to what its predicate holds, unless that is nothing.
    fn add(&mut self, from: Option<GoalId>, goal: Goal) {
        self.access.release();
        let held = self.report.full_solution(goal.context)[goal.predicate];
        let common = self.access.store().intersection(goal.terms, held, &mut self.budget);
        let terms = common.unwrap_or(Store::EMPTY);
        if terms != Store::EMPTY {
            self.goals.entry(Goal { terms, ..goal }).or_insert(from);
        }
    }

    /// Adds the goals behind one, and says whether the value is made there.
    fn expand(&mut self, id: GoalId, goal: Goal) -> bool {
        self.access.release();
        let plan = self.report.solver.plan(goal.context);
        let solution = self.report.full_solution(goal.context);
        for clause in plan.normaliser.defining(goal.predicate) {
            if clause.guard.is_some_and(|guard| solution[guard] == Store::EMPTY) {
                continue;
            }
            let next = match clause.body {
                // t in P, where P ⊇ Q or a part of Q: t in Q
                Body::Epsilon(predicate)
                | Body::Alternation([predicate, _])
                | Body::Except(predicate, _) => Goal { predicate, ..goal },
                // t in P, where P ⊇ f.i(Q): f(any, …, t, …, any) in Q
                Body::Push { symbol, index, from } => {
                    let index = index as usize;
                    let store = self.access.store();
                    let mut args = vec![Store::ANY; store.alphabet().arity(symbol)];
                    args[index] = goal.terms;
                    let terms = store.construct(symbol, &args);
                    let (path, _) = self.paths.insert_full(Path { symbol, index, rest: goal.path });
                    Goal { predicate: from, terms, path: Some(PathId::new(path)), ..goal }
                }
                // t in P, where P ⊇ f(Q1, …, Qn): f.i(t) in Qi, for the i that leads to the value
                Body::Pop(_, ref args) => {
                    let Some(path) = goal.path else { return true };
                    let Path { symbol, index, rest } = self.paths[path.index()];
                    let terms = self.access.store().project(goal.terms, symbol, index);
                    Goal { predicate: args[index], terms, path: rest, ..goal }
                }
                Body::Known(state) => {
                    let common =
                        self.access.store().intersection(goal.terms, state, &mut self.budget);
                    if common == Ok(Store::EMPTY) {
                        continue;
                    }
                    return true;
                }
                Body::Arithmetic(..) | Body::Differs(_) => return true,
                Body::External(key, _) => {
                    let question = QuestionId::from_key(key);
                    let across = match plan.questions[question] {
                        Question::Call { callee, .. } => {
                            self.result_of_callee(goal, question, callee)
                        }
                        Question::Argument(position) => self.argument_of_caller(goal, position),
                    };
                    let Some(next) = across else { return true };
                    next
                }
            };
            self.add(Some(id), next);
        }
        false
    }

    fn result_of_callee(&mut self, goal: Goal, question: QuestionId, callee: Item) -> Option<Goal> {
        let db = self.access.db();
        let context = self.report.summary(goal.context).callee(question)?;
        let root = self.report.solver.plan(context).instances[InstanceId::ROOT];
        let predicate = root.of(template(db, callee).result);
        let (frame, _) =
            self.frames.insert_full(Frame { caller: goal.context, question, below: goal.frame });
        Some(Goal { context, predicate, frame: Some(FrameId::new(frame)), ..goal })
    }

    /// In the call that the search came in by, or else the first that led to the context.
    fn argument_of_caller(&mut self, goal: Goal, position: usize) -> Option<Goal> {
        let db = self.access.db();
        let frame = match goal.frame {
            Some(top) => self.frames[top.index()],
            None => {
                let origin = self.report.gathered.origin(goal.context)?;
                Frame { caller: origin.caller, question: origin.question, below: None }
            }
        };
        let plan = self.report.solver.plan(frame.caller);
        let Question::Call { at, .. } = plan.questions[frame.question] else { return None };
        let instance = plan.instances[at.caller];
        let predicate = instance.of(template(db, instance.item).calls[at.position].args[position]);
        Some(Goal { context: frame.caller, predicate, frame: frame.below, ..goal })
    }

    /// From the goal at which the value is made, to the first goal.
    fn steps(&mut self, id: GoalId, origin: Goal) -> Vec<Step> {
        let db = self.access.db();
        let mut steps = Vec::new();
        let mut next = Some(id);
        while let Some(id) = next {
            let (goal, &from) = self.goals.get_index(id.index()).expect("goals are never removed");
            let plan = self.report.solver.plan(goal.context);
            let (instance, set) = plan.locate(goal.predicate);
            let item = plan.instances[instance].item;
            let role = template(db, item).roles[set.index()];
            steps.push(Step { item, role, is_whole: goal.path.is_none() });
            next = from;
        }
        // A literal is one set, but the value is made at its own place within it.
        if let Step { item, role: Role::Value(literal), is_whole: false } = steps[0] {
            let (inner, rest) = self.within_literal(item, literal, origin.path);
            if inner != literal {
                steps.insert(0, Step { item, role: Role::Value(inner), is_whole: rest.is_none() });
            }
        }
        steps
    }

    /// Follows a path for as long as constructors are written, and gives what is left of it.
    fn within_literal(
        &mut self,
        item: Item,
        mut expr: ExprId,
        mut path: Option<PathId>,
    ) -> (ExprId, Option<PathId>) {
        let exprs = &function(self.access.db(), item).exprs;
        while let Some(top) = path
            && let Expr::Construct { args, .. } = &exprs[expr]
        {
            let Path { index, rest, .. } = self.paths[top.index()];
            expr = args[index];
            path = rest;
        }
        (expr, path)
    }
}
