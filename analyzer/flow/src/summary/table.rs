//! Remembers summaries from one revision to the next.
//!
//! The rule is salsa's: a summary still holds if its plan is the same and its calls give what they gave.
//! But there are several contexts for each function, and every one is confirmed after every edit. That
//! is bound by the speed of memory, so they lie side by side here, where queries would be scattered.

use std::sync::{
    Arc, Mutex, MutexGuard, PoisonError,
    atomic::{AtomicU64, AtomicUsize, Ordering},
};

use pleach_automata::{StateId, deep, id};
use pleach_solver::Solution;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Summary, solve_fully, summarise};
use crate::{
    db::{Db, Item},
    plan::{Plan, Sharing, plan},
};

/// A function with one tuple of argument sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Context(u32);

/// Only grows, as the store does. The whole database is replaced once enough of it is garbage.
#[derive(Default)]
pub(crate) struct Summaries {
    contexts: Mutex<FxHashMap<Key, Context>>,
    entries: boxcar::Vec<Entry>,
    summaries: boxcar::Vec<Summary>,
    /// Each with the position of the summary that it goes with.
    full_solutions: Mutex<FxHashMap<Context, (usize, Arc<Solution>)>>,
    /// Those of the plans that have been seen in this revision. Asking salsa again takes longer.
    serials: Mutex<FxHashMap<(Item, Sharing), u64>>,
    /// It changes only while no snapshot exists.
    revision: AtomicU64,
    size: AtomicUsize,
}

type Key = (Item, SmallVec<[StateId; 4]>, Sharing);

struct Entry {
    key: Key,
    /// A position in `summaries`, or [`UNSOLVED`].
    latest: AtomicUsize,
    /// The last revision in which `latest` was seen to hold.
    confirmed_in: AtomicU64,
}

const UNSOLVED: usize = usize::MAX;

impl Summaries {
    pub(crate) fn start_revision(&self) {
        self.revision.fetch_add(1, Ordering::Relaxed);
        lock(&self.serials).clear();
    }

    /// In units of about what a state takes, with all that hangs on it.
    pub(crate) fn size(&self) -> usize {
        self.size.load(Ordering::Relaxed)
    }
}

impl Context {
    pub(crate) fn new(
        db: &dyn Db,
        item: Item,
        args: SmallVec<[StateId; 4]>,
        sharing: Sharing,
    ) -> Self {
        let Summaries { contexts, entries, .. } = &db.shared().summaries;
        *lock(contexts).entry((item, args, sharing)).or_insert_with_key(|key| {
            Self(id(entries.push(Entry {
                key: key.clone(),
                latest: UNSOLVED.into(),
                confirmed_in: u64::MAX.into(),
            })))
        })
    }

    pub(crate) fn item(self, db: &dyn Db) -> Item {
        self.entry(db).key.0
    }

    pub(crate) fn args(self, db: &dyn Db) -> &[StateId] {
        &self.entry(db).key.1
    }

    pub(crate) fn sharing(self, db: &dyn Db) -> Sharing {
        self.entry(db).key.2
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

    fn entry(self, db: &dyn Db) -> &Entry {
        &db.shared().summaries.entries[self.index()]
    }

    /// The position of a summary that holds now. Two threads may both solve it, and get the same.
    fn confirmed(self, db: &dyn Db) -> usize {
        let (table, entry) = (&db.shared().summaries, self.entry(db));
        let revision = table.revision.load(Ordering::Relaxed);
        if entry.confirmed_in.load(Ordering::Acquire) == revision {
            return entry.latest.load(Ordering::Acquire);
        }
        let mut latest = entry.latest.load(Ordering::Acquire);
        if latest == UNSOLVED || !deep(|| self.still_has(&table.summaries[latest], db)) {
            let summary = deep(|| summarise(db, self));
            table.size.fetch_add(
                1 + (summary.answers.len() + summary.visits.len()) / 64,
                Ordering::Relaxed,
            );
            latest = table.summaries.push(summary);
            entry.latest.store(latest, Ordering::Release);
        }
        entry.confirmed_in.store(revision, Ordering::Release);
        latest
    }

    /// The calls are tried in the order in which they were made, since each may rest on those before it.
    fn still_has(self, summary: &Summary, db: &dyn Db) -> bool {
        let (serials, key) = (&db.shared().summaries.serials, (self.item(db), self.sharing(db)));
        let known = lock(serials).get(&key).copied();
        let serial = known.unwrap_or_else(|| {
            let serial = self.plan(db).serial;
            lock(serials).insert(key, serial);
            serial
        });
        serial == summary.plan
            && summary.answers.iter().all(|&(callee, result)| callee.summary(db).result == result)
    }
}

/// Nothing that can unwind is done under these locks.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
