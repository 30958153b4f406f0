//! Running out of time while a report is read.
//!
//! Solving stops with a `Result`. But a report solves and prints its sets on demand, through
//! interfaces that cannot fail, so reading one past the cut-off unwinds to [`in_time`]. No query
//! can do that, as none has an [`Analysis`]: a thread that waits for it would see a panic.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::Analysis;

/// Work was abandoned at the time limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the time ran out before the sets were worked out")]
pub struct OutOfTime;

/// Reads a report that has a deadline.
pub fn in_time<T>(read: impl FnOnce() -> T) -> Result<T, OutOfTime> {
    match catch_unwind(AssertUnwindSafe(read)) {
        Ok(result) => Ok(result),
        Err(payload) if payload.is::<OutOfTime>() => Err(OutOfTime),
        Err(payload) => resume_unwind(payload),
    }
}

pub(crate) fn or_unwind<T>(result: Result<T, OutOfTime>) -> T {
    result.unwrap_or_else(|cause| resume_unwind(Box::new(cause)))
}

pub(crate) fn unwind_if_past_cut_off(analysis: &Analysis) {
    if analysis.options().is_past_cut_off() {
        resume_unwind(Box::new(OutOfTime));
    }
}
