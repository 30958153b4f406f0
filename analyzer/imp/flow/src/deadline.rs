//! Work that has no partial result, such as solving or printing a set, unwinds when its time is up.

use std::{
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
    time::{Duration, Instant},
};

use crate::Options;

/// Proofs and searches stop at the deadline. The rest gets this much longer, so that what they found
/// can still be reported.
const GRACE: Duration = Duration::from_millis(400);

/// Work was abandoned at the time limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the time ran out before the sets were worked out")]
pub struct OutOfTime;

/// Does work on an analysis that has a deadline.
pub fn in_time<T>(work: impl FnOnce() -> T) -> Result<T, OutOfTime> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(result) => Ok(result),
        Err(payload) if payload.is::<OutOfTime>() => Err(OutOfTime),
        Err(payload) => resume_unwind(payload),
    }
}

impl Options {
    pub fn is_past_deadline(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// When all work stops.
    pub(crate) fn cut_off(&self) -> Option<Instant> {
        self.deadline?.checked_add(GRACE)
    }

    pub fn is_past_cut_off(&self) -> bool {
        self.cut_off().is_some_and(|cut_off| Instant::now() >= cut_off)
    }

    /// Unwinds to [`in_time`]. Not for use inside a query, where a thread that waits for the query
    /// would take it for a panic.
    pub(crate) fn unwind_if_past_cut_off(&self) {
        if self.is_past_cut_off() {
            resume_unwind(Box::new(OutOfTime));
        }
    }
}
