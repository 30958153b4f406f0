//! Gives each context a summary that holds, solving only what it must.
//!
//! The work takes a [`Budget`] with one step for each call that is solved apart from the others.
//! Once that ends, every solve under way gives an error, and none of them is remembered.

use std::sync::Arc;

use pleach_automata::{Budget, Exhausted, StateId, Store, deep};
use pleach_solver::{Host, Memory, Normaliser, Solution};
use smallvec::SmallVec;

use super::{
    summary::{Answer, Called, Context, ContextId, Summary, Visit},
    table::{Status, Summaries, SummaryId},
};
use crate::{
    base::meter::{Count, Stage},
    queries::{
        db::{Access, Database, Db, unwind_if_cancelled},
        generate::{
            output::{CheckId, ProbeId},
            template,
        },
        plan::{Instance, InstanceId, Plan, Question, QuestionId, Sharing, full_normaliser, plan},
    },
};

/// The summaries as of one revision. A query cannot make one, since it has no [`Database`]; it
/// would not notice when a summary changes.
#[derive(Clone, Copy)]
pub(crate) struct Solver<'a> {
    db: &'a Database,
    table: &'a Summaries,
}

/// A plan's sets for one context, and the calls that it took to find them.
struct Solved {
    solution: Solution,
    calls: SmallVec<[Called; 4]>,
    answers: SmallVec<[Answer; 4]>,
}

impl<'a> Solver<'a> {
    pub(crate) fn new(db: &'a Database, table: &'a Summaries) -> Self {
        table.catch_up(db);
        Self { db, table }
    }

    pub(crate) fn intern(self, context: Context) -> ContextId {
        self.table.intern(context)
    }

    pub(crate) fn context(self, id: ContextId) -> &'a Context {
        self.table.context(id)
    }

    pub(crate) fn plan(self, id: ContextId) -> &'a Plan {
        let context = self.context(id);
        plan(self.db, context.item, context.sharing)
    }

    pub(crate) fn summary(
        self,
        context: ContextId,
        budget: &mut Budget,
    ) -> Result<&'a Summary, Exhausted> {
        Ok(self.table.summary(self.current(context, budget)?))
    }

    /// Every set, where a summary solves only those that it needs.
    pub(crate) fn full_solution(
        self,
        id: ContextId,
        budget: &mut Budget,
    ) -> Result<Arc<Solution>, Exhausted> {
        let summary = self.current(id, budget)?;
        if let Some(known) = self.table.full_solution(id, summary) {
            return Ok(known);
        }
        let context = self.context(id);
        let normaliser = full_normaliser(self.db, context.item, context.sharing);
        let solved = self.solve(id, normaliser, &mut Memory::default(), budget)?;
        let solution = Arc::new(solved.solution);
        self.table.insert_full_solution(id, summary, Arc::clone(&solution));
        Ok(solution)
    }

    /// A summary that holds now. Two threads may both solve it, and get the same.
    fn current(self, context: ContextId, budget: &mut Budget) -> Result<SummaryId, Exhausted> {
        match self.table.status(context) {
            Status::Current(id) => Ok(id),
            Status::Stale(id) if deep(|| self.still_holds(self.table.summary(id), budget))? => {
                self.table.confirm(context);
                Ok(id)
            }
            Status::Stale(_) | Status::Unsolved => {
                let summary = deep(|| self.summarise(context, budget))?;
                Ok(self.table.insert(summary))
            }
        }
    }

    /// The calls are tried in the order in which they were made, since each may rest on those before it.
    fn still_holds(self, summary: &Summary, budget: &mut Budget) -> Result<bool, Exhausted> {
        if self.plan(summary.context).serial != summary.plan {
            return Ok(false);
        }
        for answer in &summary.answers {
            if self.summary(answer.callee, budget)?.result != answer.result {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn summarise(self, context: ContextId, budget: &mut Budget) -> Result<Summary, Exhausted> {
        if self.context(context).sharing == Sharing::Separate {
            budget.spend(1)?;
        }
        let plan = self.plan(context);
        // Another thread may be using the memory, or have been cancelled in the middle of it.
        let Solved { solution, mut calls, answers } = match plan.memory.try_lock() {
            Ok(mut memory) => self.solve(context, &plan.normaliser, &mut memory, budget)?,
            Err(_) => self.solve(context, &plan.normaliser, &mut Memory::default(), budget)?,
        };
        self.db.meter().add(Count::Contexts, 1);
        self.db.meter().add(Count::CollapsedCycles, solution.collapsed_cycles());

        calls.retain(|call| match plan.questions[call.question] {
            Question::Call { reach, .. } => solution[reach] != Store::EMPTY,
            Question::Argument(_) => false,
        });
        let mut visits = SmallVec::new();
        for (position, instance) in plan.instances.iter().enumerate() {
            if let Some(visit) = self.visit(InstanceId::new(position), instance, &solution) {
                visits.push(visit);
            }
        }
        let root = plan.instances[InstanceId::ROOT];
        let result = solution[root.of(template(self.db, root.item).result)];
        let imprecise = plan.merged || solution.exhausted().is_some();
        let coarsened = solution.coarsened().into();
        Ok(Summary {
            context,
            result,
            plan: plan.serial,
            answers,
            visits,
            calls,
            imprecise,
            coarsened,
        })
    }

    /// `None` if no run enters the instance.
    fn visit(self, id: InstanceId, instance: &Instance, solution: &Solution) -> Option<Visit> {
        let template = template(self.db, instance.item);
        let is_inhabited = |set| solution[instance.of(set)] != Store::EMPTY;
        if !is_inhabited(template.entry) {
            return None;
        }
        let mut unreached = Vec::new();
        for (position, probed) in template.probes.iter().enumerate() {
            if !is_inhabited(probed.reach) {
                unreached.push(ProbeId::new(position));
            }
        }
        let mut alarms = Vec::new();
        for (position, check) in template.checks.iter().enumerate() {
            if is_inhabited(check.reach) && is_inhabited(check.offending) {
                alarms.push((CheckId::new(position), solution[instance.of(check.offending)]));
            }
        }
        Some(Visit {
            item: instance.item,
            instance: id,
            unreached: unreached.into(),
            has_gaps: template.has_gaps,
            is_too_complex: template.too_complex.is_some(),
            alarms: alarms.into(),
        })
    }

    fn solve(
        self,
        context: ContextId,
        normaliser: &Normaliser,
        memory: &mut Memory,
        budget: &mut Budget,
    ) -> Result<Solved, Exhausted> {
        budget.poll()?;
        let mut caller = Caller {
            solver: self,
            access: Access::new(self.db),
            plan: self.plan(context),
            context: self.context(context),
            budget,
            has_stopped: false,
            calls: SmallVec::new(),
            answers: SmallVec::new(),
        };
        let solution =
            self.db.meter().during(Stage::Solve, || normaliser.solve_again(&mut caller, memory));
        // Sets that an edit or the budget has cut short are sound, but of no use to anyone. A budget
        // that has ended stays so, which also catches the failure of any call.
        unwind_if_cancelled(caller.access.db());
        caller.budget.poll()?;
        debug_assert!(!caller.has_stopped);
        Ok(Solved { solution, calls: caller.calls, answers: caller.answers })
    }
}

/// Answers a plan's questions while it is solved.
struct Caller<'a, 'b> {
    solver: Solver<'a>,
    access: Access<'a>,
    plan: &'a Plan,
    context: &'a Context,
    budget: &'b mut Budget,
    /// Whether the budget has ended during a call.
    has_stopped: bool,
    calls: SmallVec<[Called; 4]>,
    answers: SmallVec<[Answer; 4]>,
}

impl Host for Caller<'_, '_> {
    fn store(&mut self) -> &mut Store {
        self.access.store()
    }

    fn external(&mut self, key: u32, args: &[StateId]) -> StateId {
        let question = QuestionId::from_key(key);
        let item = match self.plan.questions[question] {
            Question::Argument(position) => return self.context.argument(position),
            Question::Call { .. } if self.has_stopped => return Store::ANY,
            Question::Call { callee, .. } => callee,
        };
        self.access.release();
        let args = SmallVec::from_slice(args);
        let callee = self.solver.intern(Context { item, args, sharing: self.context.sharing });
        let Ok(summary) = self.solver.summary(callee, self.budget) else {
            self.has_stopped = true;
            return Store::ANY;
        };
        self.calls.push(Called { question, callee });
        self.answers.push(Answer { callee, result: summary.result });
        summary.result
    }

    /// The budget that has ended makes the normaliser give up too.
    fn budget(&self) -> Budget {
        if self.has_stopped { self.budget.clone() } else { self.access.solver_budget() }
    }
}
