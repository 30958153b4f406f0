//! Where summaries are kept, and which of them are known to hold.

use std::sync::{
    Arc, Mutex, MutexGuard, PoisonError,
    atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering},
};

use pleach_solver::Solution;
use rustc_hash::FxHashMap;

use super::{
    dependents::Dependents,
    summary::{Context, ContextId, Summary},
};
use crate::{base::ids::id_type, queries::db::Database};

/// So many answers and visits take about as much memory as a state, with all that hangs on it.
const PARTS_PER_STATE: usize = 64;

id_type!(pub(super) SummaryId);

/// Only grows, as the store does. The whole analysis is replaced once enough of it is garbage.
#[derive(Default)]
pub(crate) struct Summaries {
    ids: Mutex<FxHashMap<Context, ContextId>>,
    contexts: boxcar::Vec<Context>,
    /// One for each context. They are apart from those, since a report reads them all.
    entries: boxcar::Vec<Entry>,
    summaries: boxcar::Vec<Summary>,
    /// Each with the summary that it goes with.
    full_solutions: Mutex<FxHashMap<ContextId, (SummaryId, Arc<Solution>)>>,
    dependents: Mutex<Dependents>,
    /// Whether there has been an edit since summaries were last marked as stale.
    is_behind: AtomicBool,
    /// Whether any revision has been solved to the end.
    is_solved: AtomicBool,
    size: AtomicUsize,
}

struct Entry {
    /// A [`SummaryId`], or [`UNSOLVED`].
    latest: AtomicU32,
    /// Whether `latest` is known to hold. If so, that is also known of all that it calls.
    holds: AtomicBool,
}

const UNSOLVED: u32 = u32::MAX;

/// What is known of a context in this revision.
pub(super) enum Status {
    Unsolved,
    /// Solved before an edit that may have changed it.
    Stale(SummaryId),
    Current(SummaryId),
}

impl Summaries {
    pub(crate) fn start_revision(&self) {
        self.is_behind.store(true, Ordering::Relaxed);
    }

    /// Must come between an edit and the next use of a summary.
    pub(super) fn catch_up(&self, db: &Database) {
        let mut dependents = lock(&self.dependents);
        if !self.is_behind.load(Ordering::Relaxed) {
            return;
        }
        while let Some(summary) = self.summaries.get(dependents.added) {
            dependents.add(self.context(summary.context), summary);
        }
        dependents
            .invalidate(db, |context| self.entry(context).holds.swap(false, Ordering::Relaxed));
        self.is_behind.store(false, Ordering::Relaxed);
    }

    pub(crate) fn is_solved(&self) -> bool {
        self.is_solved.load(Ordering::Relaxed)
    }

    pub(crate) fn mark_solved(&self) {
        self.is_solved.store(true, Ordering::Relaxed);
    }

    /// In units of about what a state takes, with all that hangs on it.
    pub(crate) fn size(&self) -> usize {
        self.size.load(Ordering::Relaxed)
    }

    pub(super) fn intern(&self, context: Context) -> ContextId {
        *lock(&self.ids).entry(context).or_insert_with_key(|context| {
            self.entries.push(Entry { latest: UNSOLVED.into(), holds: false.into() });
            ContextId::new(self.contexts.push(context.clone()))
        })
    }

    pub(super) fn context(&self, id: ContextId) -> &Context {
        &self.contexts[id.index()]
    }

    pub(super) fn summary(&self, id: SummaryId) -> &Summary {
        &self.summaries[id.index()]
    }

    pub(super) fn status(&self, context: ContextId) -> Status {
        let entry = self.entry(context);
        let holds = entry.holds.load(Ordering::Acquire);
        match entry.latest.load(Ordering::Acquire) {
            UNSOLVED => Status::Unsolved,
            latest if holds => Status::Current(SummaryId(latest)),
            latest => Status::Stale(SummaryId(latest)),
        }
    }

    /// Records that a stale summary has been found to hold still.
    pub(super) fn confirm(&self, context: ContextId) {
        self.entry(context).holds.store(true, Ordering::Release);
    }

    /// Makes this the current summary of its context.
    pub(super) fn insert(&self, summary: Summary) -> SummaryId {
        let context = summary.context;
        let parts = summary.answers.len() + summary.visits.len();
        self.size.fetch_add(1 + parts / PARTS_PER_STATE, Ordering::Relaxed);
        let id = SummaryId::new(self.summaries.push(summary));
        self.entry(context).latest.store(id.0, Ordering::Release);
        self.confirm(context);
        id
    }

    pub(super) fn full_solution(
        &self,
        context: ContextId,
        current: SummaryId,
    ) -> Option<Arc<Solution>> {
        let solutions = lock(&self.full_solutions);
        let (summary, solution) = solutions.get(&context)?;
        (*summary == current).then(|| Arc::clone(solution))
    }

    pub(super) fn insert_full_solution(
        &self,
        context: ContextId,
        current: SummaryId,
        solution: Arc<Solution>,
    ) {
        lock(&self.full_solutions).insert(context, (current, solution));
    }

    fn entry(&self, context: ContextId) -> &Entry {
        &self.entries[context.index()]
    }
}

/// Cancellation unwinds under these locks only between whole changes.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
