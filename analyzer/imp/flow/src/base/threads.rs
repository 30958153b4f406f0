//! Work on all cores, for programs that are large enough to repay it.

use std::{
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
    sync::{
        Arc, Once, OnceLock,
        atomic::{AtomicBool, Ordering},
    },
};

use pleach_automata::Budget;

/// So many are worth starting threads for.
pub(crate) const MANY_CHUNKS: usize = 256;

/// The stack for a thread that analyses. salsa, and dropping a deep term, recurse with no chance to grow
/// it on the way. Pages that are never touched cost nothing.
pub const STACK_BYTES: usize = 256 << 20;

static MOST_THREADS: OnceLock<usize> = OnceLock::new();

/// Starts no more threads than have room for their stacks in so many bytes of address space.
pub fn fit_threads_into(bytes: usize) {
    MOST_THREADS.get_or_init(|| (bytes / STACK_BYTES).max(1));
}

/// Gives rayon's threads that stack. It has no effect once rayon has been used.
pub fn start_threads() {
    static STARTED: Once = Once::new();
    STARTED.call_once(|| {
        let mut pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES);
        if let Some(&most) = MOST_THREADS.get() {
            let cores = std::thread::available_parallelism().map_or(1, usize::from);
            pool = pool.num_threads(cores.min(most));
        }
        // It fails only if the pool has been started already.
        let _ = pool.build_global();
    });
}

/// Does the work while another thread helps. The helper's budget ends when the work does, and the
/// work's ends if the helper unwinds. Whatever either unwinds with reaches the caller.
pub(crate) fn beside<T>(
    budget: Budget,
    work: impl FnOnce(Budget) -> T,
    help: impl FnOnce(Budget) + Send,
) -> T {
    start_threads();
    let has_ended = Arc::new(AtomicBool::new(false));
    let work_budget = budget.cancelled_by(Arc::clone(&has_ended));
    let help_budget = Budget::unlimited().cancelled_by(Arc::clone(&has_ended));
    let mut helped = Ok(());
    let worked = rayon::in_place_scope(|threads| {
        threads.spawn(|_| {
            helped = catch_unwind(AssertUnwindSafe(|| help(help_budget)));
            if helped.is_err() {
                has_ended.store(true, Ordering::Relaxed);
            }
        });
        let worked = catch_unwind(AssertUnwindSafe(|| work(work_budget)));
        has_ended.store(true, Ordering::Relaxed);
        worked
    });
    // A thread that waits for a query sees the other's panic in it as a cancellation.
    match (worked, helped) {
        (Ok(result), Ok(())) => result,
        (Err(payload), Err(cancellation)) if is_cancellation(&*cancellation) => {
            resume_unwind(payload)
        }
        (_, Err(payload)) | (Err(payload), Ok(())) => resume_unwind(payload),
    }
}

/// Whether a snapshot's work has unwound only because the analysis was cancelled or updated.
pub fn is_cancellation(cause: &(dyn std::any::Any + Send)) -> bool {
    cause.is::<salsa::Cancelled>()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn message(work: impl FnOnce()) -> &'static str {
        *catch_unwind(AssertUnwindSafe(work)).unwrap_err().downcast().unwrap()
    }

    fn wait_for_end(mut budget: Budget) {
        while budget.poll().is_ok() {
            std::thread::yield_now();
        }
    }

    #[test]
    fn a_panic_of_the_helper_stops_the_work_and_reaches_the_caller() {
        let run = || beside(Budget::unlimited(), wait_for_end, |_| panic!("helper"));
        assert_eq!(message(run), "helper");
    }

    #[test]
    fn a_panic_of_the_work_stops_the_helper_and_reaches_the_caller() {
        let run = || beside(Budget::unlimited(), |_| panic!("work"), wait_for_end);
        assert_eq!(message(run), "work");
    }
}
