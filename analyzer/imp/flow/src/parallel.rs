//! Work on all cores, for programs that are large enough to repay it.

use std::{
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
    sync::{
        Once, OnceLock,
        atomic::{AtomicBool, Ordering},
    },
};

use rayon::prelude::*;

use crate::db::{Database, Db, Program};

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
        _ = pool.build_global();
    });
}

/// Does the work while another thread helps. The helper can ask whether the work still goes on, and
/// the work is to unwind once `has_helper_panicked` is set. A panic of either reaches the caller.
pub(crate) fn beside<T>(
    work: impl FnOnce() -> T,
    help: impl FnOnce(&dyn Fn() -> bool) + Send,
    has_helper_panicked: &AtomicBool,
) -> T {
    start_threads();
    let is_working = AtomicBool::new(true);
    let mut helper_panic = None;
    let result = rayon::in_place_scope(|threads| {
        threads.spawn(|_| {
            let is_working = || is_working.load(Ordering::Relaxed);
            // A cancellation unwinds the work too.
            if let Err(payload) = catch_unwind(AssertUnwindSafe(|| help(&is_working)))
                && !payload.is::<salsa::Cancelled>()
            {
                has_helper_panicked.store(true, Ordering::Relaxed);
                helper_panic = Some(payload);
            }
        });
        let result = catch_unwind(AssertUnwindSafe(work));
        is_working.store(false, Ordering::Relaxed);
        result
    });
    if let Some(payload) = helper_panic {
        has_helper_panicked.store(false, Ordering::Relaxed);
        resume_unwind(payload);
    }
    result.unwrap_or_else(|payload| resume_unwind(payload))
}

impl Database {
    pub(crate) fn is_large(&self) -> bool {
        Program::get(self).chunks(self).len() >= MANY_CHUNKS
    }

    /// The items that pass a test, in their order.
    pub(crate) fn filter<T: Copy + Send + Sync>(
        &self,
        items: &[T],
        test: impl Fn(&dyn Db, T) -> bool + Sync,
    ) -> Vec<T> {
        if !self.is_large() {
            return items.iter().copied().filter(|&item| test(self, item)).collect();
        }
        start_threads();
        let passed = |db: &mut Self, &item: &T| test(db, item).then_some(item);
        items.par_iter().panic_fuse().map_with(self.clone(), passed).flatten_iter().collect()
    }

    /// Runs queries side by side that are about to be asked in turn.
    pub(crate) fn prepare(&self, queries: &[fn(&dyn Db)]) {
        if self.is_large() {
            start_threads();
            queries.par_iter().panic_fuse().for_each_with(self.clone(), |db, query| query(db));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn message(work: impl FnOnce()) -> &'static str {
        *catch_unwind(AssertUnwindSafe(work)).unwrap_err().downcast().unwrap()
    }

    #[test]
    fn a_panic_of_the_helper_stops_the_work_and_reaches_the_caller() {
        let has_panicked = AtomicBool::new(false);
        let work = || {
            while !has_panicked.load(Ordering::Relaxed) {
                std::thread::yield_now();
            }
            resume_unwind(Box::new("stopped"))
        };
        assert_eq!(message(|| beside(work, |_| panic!("helper"), &has_panicked)), "helper");
    }

    #[test]
    fn a_panic_of_the_work_stops_the_helper_and_reaches_the_caller() {
        let help = |is_working: &dyn Fn() -> bool| {
            while is_working() {
                std::thread::yield_now();
            }
        };
        assert_eq!(message(|| beside(|| panic!("work"), help, &AtomicBool::new(false))), "work");
    }
}
