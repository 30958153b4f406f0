//! Solves a function for one tuple of argument sets, and remembers what callers and reports need.

use std::panic::resume_unwind;

use pleach_automata::{StateId, Store, deep, id};
use pleach_solver::{Host, Memory, Normaliser, Solution};
use smallvec::SmallVec;

use crate::{
    Count, Stage,
    db::{Db, Item, Sets, Untracked},
    generate::template,
    plan::{Plan, Question, Sharing, full_normaliser, plan},
};

/// Contexts are never collected one by one, as the store's states are not: the whole database is
/// replaced once enough of it is garbage.
#[salsa::interned(debug, revisions = usize::MAX)]
pub(crate) struct Context<'db> {
    #[returns(copy)]
    pub(crate) item: Item,
    #[returns(deref)]
    pub(crate) args: SmallVec<[StateId; 4]>,
    #[returns(copy)]
    pub(crate) sharing: Sharing,
}

/// Inline, since a report reads those of every context after each edit.
type Calls<'db> = SmallVec<[(u32, Context<'db>); 4]>;

/// What [`summary`] unwinds with when keeping calls apart has taken too many contexts.
pub(crate) struct TooManyContexts;

#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Summary<'db> {
    pub(crate) result: StateId,
    pub(crate) findings: Untracked<Findings<'db>>,
}

#[derive(Debug, salsa::SalsaValue)]
pub(crate) struct Findings<'db> {
    /// The instances of the plan that some run enters.
    pub(crate) visits: SmallVec<[Visit; 1]>,
    /// The calls that some run makes, each with the key of its question.
    pub(crate) calls: Calls<'db>,
    /// Whether a budget made some set larger than it had to be.
    pub(crate) imprecise: bool,
}

#[derive(Debug)]
pub(crate) struct Visit {
    pub(crate) item: Item,
    pub(crate) instance: u32,
    /// The positions of the probes that no run reaches.
    pub(crate) unreached: Box<[u32]>,
    /// Copied from the template, so that a report need not look at every template.
    pub(crate) has_gaps: bool,
    pub(crate) is_too_complex: bool,
    /// The positions of the checks that may fail, with their offending sets.
    pub(crate) alarms: Box<[(u32, StateId)]>,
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

#[salsa::tracked]
pub(crate) fn summary<'db>(db: &'db dyn Db, context: Context<'db>) -> Summary<'db> {
    if context.sharing(db) == Sharing::Separate && !db.shared().take_context() {
        resume_unwind(Box::new(TooManyContexts));
    }
    let plan = context.plan(db);
    // Another thread may be using the memory, or have been cancelled in the middle of it.
    let (solution, mut calls) = match plan.memory.try_lock() {
        Ok(mut memory) => solve(db, context, &plan.normaliser, &mut memory),
        Err(_) => solve(db, context, &plan.normaliser, &mut Memory::default()),
    };
    db.meter().add(Count::Contexts, 1);
    db.meter().add(Count::CollapsedCycles, solution.collapsed_cycles());

    calls.retain(|&mut (key, _)| {
        matches!(plan.questions[key as usize], Question::Call { reach, .. } if solution[reach] != Store::EMPTY)
    });
    let (mut visits, mut result) = (SmallVec::new(), Store::EMPTY);
    for (position, instance) in plan.instances.iter().enumerate() {
        let template = template(db, instance.item);
        let state = |set| solution[instance.of(set)];
        if position == 0 {
            result = state(template.result);
        }
        if state(template.entry) == Store::EMPTY {
            continue;
        }
        let unreached =
            (0..).zip(&template.probes).filter(|(_, probe)| state(probe.1) == Store::EMPTY);
        let alarms =
            (0..).zip(&template.checks).filter(|(_, check)| state(check.reach) != Store::EMPTY);
        let alarms = alarms
            .map(|(at, check)| (at, state(check.offending)))
            .filter(|alarm| alarm.1 != Store::EMPTY);
        let (unreached, alarms) = (unreached.map(|(at, _)| at).collect(), alarms.collect());
        visits.push(Visit {
            item: instance.item,
            instance: id(position),
            has_gaps: template.has_gaps,
            is_too_complex: template.too_complex.is_some(),
            unreached,
            alarms,
        });
    }
    let imprecise = plan.merged || solution.exhausted().is_some();
    Summary { result, findings: Untracked(Findings { visits, calls, imprecise }) }
}

/// Every set of a context, where [`summary`] solves only those that it needs.
#[salsa::tracked(no_eq)]
pub(crate) fn full_solution<'db>(db: &'db dyn Db, context: Context<'db>) -> Solution {
    solve(
        db,
        context,
        full_normaliser(db, context.item(db), context.sharing(db)),
        &mut Memory::default(),
    )
    .0
}

impl<'db> Context<'db> {
    pub(crate) fn plan(self, db: &'db dyn Db) -> &'db Plan {
        plan(db, self.item(db), self.sharing(db))
    }

    pub(crate) fn findings(self, db: &'db dyn Db) -> &'db Findings<'db> {
        &summary(db, self).findings.0
    }
}

fn solve<'db>(
    db: &'db dyn Db,
    context: Context<'db>,
    normaliser: &Normaliser,
    memory: &mut Memory,
) -> (Solution, Calls<'db>) {
    let (plan, args, sharing) = (context.plan(db), context.args(db), context.sharing(db));
    let mut caller = Caller { sets: Sets::new(db), plan, args, sharing, calls: Calls::new() };
    (db.meter().during(Stage::Solve, || normaliser.solve_again(&mut caller, memory)), caller.calls)
}

struct Caller<'db> {
    sets: Sets<'db>,
    plan: &'db Plan,
    args: &'db [StateId],
    sharing: Sharing,
    calls: Calls<'db>,
}

impl Host for Caller<'_> {
    fn store(&mut self) -> &mut Store {
        self.sets.store()
    }

    fn external(&mut self, key: u32, args: &[StateId]) -> StateId {
        match self.plan.questions[key as usize] {
            Question::Argument(position) => self.args.get(position).copied().unwrap_or(Store::ANY),
            Question::Call { callee, .. } => {
                let db = self.sets.db();
                let context = Context::new(db, callee, SmallVec::from_slice(args), self.sharing);
                self.calls.push((key, context));
                deep(|| summary(db, context).result)
            }
        }
    }

    fn steps(&self) -> u64 {
        self.sets.steps()
    }

    fn poll(&self) {
        self.sets.poll();
    }
}
