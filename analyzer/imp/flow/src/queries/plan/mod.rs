//! The constraints of a function, linked with those of the calls that must be solved along with it.
//!
//! Most calls are left as questions, to be answered once their argument sets are known. That is
//! not possible where the arguments depend on the answer:
//!
//! - The functions of a recursive group are linked to each other, one copy of each. The call that
//!   enters the group has a copy of its own, so that `append([a], B)` is known to start with `a`.
//! - Any other such call, typically one in a loop, gets a fresh copy of all that it calls.

mod linker;

use std::sync::Mutex;

use pleach_automata::Budget;
use pleach_solver::{Memory, Normaliser, Predicate, SetId, Translation};
use rustc_hash::FxHashSet;

use super::{
    db::{Db, Item},
    program::call_graph,
};
use crate::base::{
    ids::id_type,
    meter::{Count, Stage},
};

id_type!(pub(crate) InstanceId, Instance);
id_type!(pub(crate) QuestionId, Question);

impl InstanceId {
    /// That of the function that the plan is for.
    pub(crate) const ROOT: Self = Self(0);
}

impl QuestionId {
    /// The question that an external clause asks.
    pub(crate) fn from_key(key: u32) -> Self {
        Self(key)
    }

    fn key(self) -> u32 {
        self.0
    }
}

/// A call within a plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct CallId {
    pub(crate) caller: InstanceId,
    /// Among the calls of the caller's template.
    pub(crate) position: usize,
}

/// Tells a plan from every other that has been made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Serial(u64);

/// How far calls are kept apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sharing {
    Separate,
    /// One copy of each function with a large tree of calls below it.
    Heavy,
    /// One copy of every function, and all entries in one plan: `--classic`.
    All,
}

#[derive(Debug)]
pub(crate) struct Plan {
    pub(crate) serial: Serial,
    /// Solves for what the checks, the probes and the result need.
    pub(crate) normaliser: Normaliser,
    /// Predicates rise from one instance to the next.
    pub(crate) instances: Vec<Instance>,
    pub(crate) questions: Vec<Question>,
    /// Whether calls share a copy because there were too many.
    pub(crate) merged: bool,
    /// Spares solving a loop again for a call that differs only elsewhere.
    pub(crate) memory: Mutex<Memory>,
}

/// A copy of a function's template among a plan's clauses.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Instance {
    pub(crate) item: Item,
    translation: Translation,
    /// The first call that is linked to it. That call is in an earlier instance.
    pub(crate) called_from: Option<CallId>,
}

impl Instance {
    pub(crate) fn of(&self, set: SetId) -> Predicate {
        self.translation.of(set)
    }
}

/// What an external clause asks for.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Question {
    /// The context's argument at this position.
    Argument(usize),
    /// The result of a call. It is made if `reach` is inhabited.
    Call { at: CallId, callee: Item, reach: Predicate },
}

impl Plan {
    /// The instance that a predicate belongs to, and its set there.
    pub(crate) fn locate(&self, predicate: Predicate) -> (InstanceId, SetId) {
        let has_started = |instance: &Instance| instance.translation.set(predicate).is_some();
        let id = InstanceId::new(self.instances.partition_point(has_started) - 1);
        let set = self.instances[id].translation.set(predicate);
        (id, set.expect("the instance starts before it"))
    }
}

pub(crate) fn plan(db: &dyn Db, item: Item, sharing: Sharing) -> &Plan {
    match sharing {
        Sharing::Separate => separate_plan(db, item),
        _ => shared_plan(db, item, sharing),
    }
}

// The common case has a query of its own because salsa keys a one-argument query directly.
#[salsa::tracked(no_eq)]
fn separate_plan(db: &dyn Db, item: Item) -> Plan {
    build(db, item, Sharing::Separate)
}

#[salsa::tracked(no_eq)]
fn shared_plan(db: &dyn Db, item: Item, sharing: Sharing) -> Plan {
    build(db, item, sharing)
}

/// Solves for every set of a plan, for showing them.
#[salsa::tracked(no_eq)]
pub(crate) fn full_normaliser(db: &dyn Db, item: Item, sharing: Sharing) -> Normaliser {
    Normaliser::new(plan(db, item, sharing).normaliser.clauses().clone())
}

/// Links the plans that solving from the entries will ask for, in about the same order, until the
/// budget ends. This never adds to the store once all templates exist, so another thread can do it
/// without changing any id.
pub(crate) fn link_ahead(db: &dyn Db, budget: &mut Budget) {
    let mut pending: Vec<Item> = call_graph(db).entries.iter().rev().copied().collect();
    let mut seen = FxHashSet::default();
    while let Some(item) = pending.pop() {
        if budget.poll().is_err() {
            return;
        }
        if !seen.insert(item) {
            continue;
        }
        for question in separate_plan(db, item).questions.iter().rev() {
            if let Question::Call { callee, .. } = *question {
                pending.push(callee);
            }
        }
    }
}

/// Links again, with copies for more calls, until no question depends on its own answer.
fn build(db: &dyn Db, item: Item, sharing: Sharing) -> Plan {
    let mut cyclic = FxHashSet::default();
    loop {
        let plan = db.meter().during(Stage::Link, || linker::link(db, item, sharing, &cyclic));
        let known = cyclic.len();
        for key in plan.normaliser.cyclic_externals() {
            if let Question::Call { at, .. } = plan.questions[QuestionId::from_key(key)] {
                cyclic.insert(at);
            }
        }
        if cyclic.len() == known {
            db.meter().add(Count::Clauses, plan.normaliser.clauses().clauses().len());
            return plan;
        }
    }
}
