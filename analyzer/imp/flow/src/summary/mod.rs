//! Solves a function for one tuple of argument sets, and remembers what callers and reports need.

mod dependents;
mod table;

use std::{panic::resume_unwind, sync::atomic::Ordering};

use pleach_automata::{Budget, StateId, Store, id};
use pleach_solver::{Host, Memory, Normaliser, Solution};
use smallvec::SmallVec;

pub(crate) use self::table::{Context, Summaries};
use crate::{
    Count, Stage,
    db::{Db, Item, Sets},
    generate::template,
    plan::{Plan, Question, Sharing, full_normaliser},
};

/// What solving unwinds with when keeping calls apart has taken too many contexts.
pub(crate) struct TooManyContexts;

/// Its lists are inline, since every summary is read for each report.
#[derive(Debug)]
pub(crate) struct Summary {
    context: Context,
    result: StateId,
    /// The serial number of the plan that was solved.
    plan: u64,
    /// Each call that solving asked about, with its result.
    answers: Answers,
    /// The instances of the plan that some run enters.
    pub(crate) visits: SmallVec<[Visit; 1]>,
    /// The calls that some run makes, each with the key of its question.
    pub(crate) calls: Calls,
    /// Whether a budget made some set larger than it had to be.
    pub(crate) imprecise: bool,
}

type Calls = SmallVec<[(u32, Context); 4]>;
type Answers = SmallVec<[(Context, StateId); 4]>;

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

/// What solving unwinds with when the thread that helps it has panicked.
struct HelperPanicked;

fn summarise(db: &dyn Db, context: Context) -> Summary {
    if db.shared().has_helper_panicked.load(Ordering::Relaxed) {
        resume_unwind(Box::new(HelperPanicked));
    }
    if context.sharing(db) == Sharing::Separate && !db.shared().take_context() {
        resume_unwind(Box::new(TooManyContexts));
    }
    let plan = context.plan(db);
    // Another thread may be using the memory, or have been cancelled in the middle of it.
    let (solution, mut calls, answers) = match plan.memory.try_lock() {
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
    Summary { context, result, plan: plan.serial, answers, visits, calls, imprecise }
}

fn solve_fully(db: &dyn Db, context: Context) -> Solution {
    let normaliser = full_normaliser(db, context.item(db), context.sharing(db));
    solve(db, context, normaliser, &mut Memory::default()).0
}

fn solve(
    db: &dyn Db,
    context: Context,
    normaliser: &Normaliser,
    memory: &mut Memory,
) -> (Solution, Calls, Answers) {
    let (plan, args, sharing) = (context.plan(db), context.args(db), context.sharing(db));
    let (calls, answers) = Default::default();
    db.shared().options.unwind_if_past_cut_off();
    let mut caller = Caller { sets: Sets::new(db), plan, args, sharing, calls, answers };
    let solution = db.meter().during(Stage::Solve, || normaliser.solve_again(&mut caller, memory));
    // Sets that the clock has cut short are of no use to anyone.
    db.shared().options.unwind_if_past_cut_off();
    (solution, caller.calls, caller.answers)
}

struct Caller<'db> {
    sets: Sets<'db>,
    plan: &'db Plan,
    args: &'db [StateId],
    sharing: Sharing,
    calls: Calls,
    answers: Answers,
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
                let result = context.summary(db).result;
                self.answers.push((context, result));
                result
            }
        }
    }

    fn budget(&self) -> Budget {
        self.sets.budget()
    }

    fn poll(&self) {
        self.sets.poll();
        self.sets.options().unwind_if_past_cut_off();
    }
}
