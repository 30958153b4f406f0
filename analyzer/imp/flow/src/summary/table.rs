//! Remembers summaries from one revision to the next.
//!
//! The rule is salsa's: a summary still holds if its plan is the same and its calls give what they gave.
//! But salsa would ask that of every one after every edit, and there are several for each function.
//! Here it is asked only of those that rest on a changed plan.

use std::sync::{
    Arc, Mutex, MutexGuard, PoisonError,
    atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering},
};

use pleach_automata::{StateId, deep, id};
use pleach_solver::Solution;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Summary, dependents::Dependents, solve_fully, summarise};
use crate::{
    db::{Database, Db, Item},
    plan::{Plan, Sharing, plan},
};

/// A function with one tuple of argument sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Context(u32);

/// Only grows, as the store does. The whole database is replaced once enough of it is garbage.
#[derive(Default)]
pub(crate) struct Summaries {
    contexts: Mutex<FxHashMap<Key, Context>>,
    keys: boxcar::Vec<Key>,
    /// Apart from the keys, since a report reads them all.
    entries: boxcar::Vec<Entry>,
    summaries: boxcar::Vec<Summary>,
    /// Each with the position of the summary that it goes with.
    full_solutions: Mutex<FxHashMap<Context, (usize, Arc<Solution>)>>,
    dependents: Mutex<Dependents>,
    /// Whether there has been an edit that has not yet cast its doubts.
    is_behind: AtomicBool,
    size: AtomicUsize,
}

type Key = (Item, SmallVec<[StateId; 4]>, Sharing);

struct Entry {
    /// A position in `summaries`, or [`UNSOLVED`].
    latest: AtomicU32,
    /// Whether `latest` is known to hold. If so, that is also known of all that it calls.
    holds: AtomicBool,
}

const UNSOLVED: u32 = u32::MAX;

impl Summaries {
    pub(crate) fn start_revision(&self) {
        self.is_behind.store(true, Ordering::Relaxed);
    }

    /// Must come between an edit and the next use of a summary.
    pub(crate) fn catch_up(&self, db: &Database) {
        let mut dependents = lock(&self.dependents);
        if self.is_behind.load(Ordering::Relaxed) {
            while let Some(summary) = self.summaries.get(dependents.added) {
                dependents.add(db, summary);
            }
            let doubt = |context: Context| context.entry(db).holds.swap(false, Ordering::Relaxed);
            dependents.spread_doubt(db, doubt);
            self.is_behind.store(false, Ordering::Relaxed);
        }
    }

    /// In units of about what a state takes, with all that hangs on it.
    pub(crate) fn size(&self) -> usize {
        self.size.load(Ordering::Relaxed)
    }
}

impl Context {
    pub(super) const FIRST: Self = Self(0);

    pub(crate) fn new(
        db: &dyn Db,
        item: Item,
        args: SmallVec<[StateId; 4]>,
        sharing: Sharing,
    ) -> Self {
        let Summaries { contexts, keys, entries, .. } = &db.shared().summaries;
        *lock(contexts).entry((item, args, sharing)).or_insert_with_key(|key| {
            entries.push(Entry { latest: UNSOLVED.into(), holds: false.into() });
            Self(id(keys.push(key.clone())))
        })
    }

    pub(crate) fn item(self, db: &dyn Db) -> Item {
        self.key(db).0
    }

    pub(crate) fn args(self, db: &dyn Db) -> &[StateId] {
        &self.key(db).1
    }

    pub(crate) fn sharing(self, db: &dyn Db) -> Sharing {
        self.key(db).2
    }

    pub(crate) fn plan(self, db: &dyn Db) -> &Plan {
        plan(db, self.item(db), self.sharing(db))
    }

    /// Not for use in queries, which would not notice when it changes.
    pub(crate) fn summary(self, db: &dyn Db) -> &Summary {
        &db.shared().summaries.summaries[self.confirmed(db)]
    }

    /// Every set, where a summary solves only those that it needs.
    pub(crate) fn full_solution(self, db: &dyn Db) -> Arc<Solution> {
        let (solutions, summary) = (&db.shared().summaries.full_solutions, self.confirmed(db));
        let known =
            lock(solutions).get(&self).filter(|it| it.0 == summary).map(|it| Arc::clone(&it.1));
        known.unwrap_or_else(|| {
            let solution = Arc::new(solve_fully(db, self));
            lock(solutions).insert(self, (summary, Arc::clone(&solution)));
            solution
        })
    }

    /// Contexts are numbered from 0.
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    fn key(self, db: &dyn Db) -> &Key {
        &db.shared().summaries.keys[self.index()]
    }

    fn entry(self, db: &dyn Db) -> &Entry {
        &db.shared().summaries.entries[self.index()]
    }

    /// The position of a summary that holds now. Two threads may both solve it, and get the same.
    fn confirmed(self, db: &dyn Db) -> usize {
        let (table, entry) = (&db.shared().summaries, self.entry(db));
        if entry.holds.load(Ordering::Acquire) {
            return entry.latest.load(Ordering::Acquire) as usize;
        }
        let mut latest = entry.latest.load(Ordering::Acquire);
        if latest == UNSOLVED || !deep(|| self.still_has(&table.summaries[latest as usize], db)) {
            let summary = deep(|| summarise(db, self));
            table.size.fetch_add(
                1 + (summary.answers.len() + summary.visits.len()) / 64,
                Ordering::Relaxed,
            );
            latest = id(table.summaries.push(summary));
            entry.latest.store(latest, Ordering::Release);
        }
        entry.holds.store(true, Ordering::Release);
        latest as usize
    }

    /// The calls are tried in the order in which they were made, since each may rest on those before it.
    fn still_has(self, summary: &Summary, db: &dyn Db) -> bool {
        self.plan(db).serial == summary.plan
            && summary.answers.iter().all(|&(callee, result)| callee.summary(db).result == result)
    }
}

/// Whatever unwinds under these locks does so between whole changes.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
