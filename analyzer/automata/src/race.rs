//! Two searches for one answer, on two threads.

use std::{
    panic::resume_unwind,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    thread,
};

use crate::{Budget, Exhausted};

/// Comparing or dropping a [`Pattern`](crate::Pattern) recurses. Only the part that is used takes
/// memory.
const STACK_BYTES: usize = 64 << 20;

type Found<T> = Result<Option<T>, Exhausted>;

/// Runs `other` on a new thread and `own` on this one, each with the whole budget. The first that
/// finds something, or panics, cancels the other. A panic goes on in the caller.
pub fn race<T: Send>(
    budget: &Budget,
    other: impl FnOnce(&mut Budget) -> Found<T> + Send,
    own: impl FnOnce(&mut Budget) -> Found<T>,
) -> Found<T> {
    let is_over = Arc::new(AtomicBool::new(false));
    let budget = budget.clone().cancelled_by(Arc::clone(&is_over));
    let results = thread::scope(|threads| {
        let thread = thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn_scoped(threads, || run(other, budget.clone(), &is_over));
        let own_result = run(own, budget.clone(), &is_over);
        let other_result = match thread {
            Ok(thread) => thread.join().unwrap_or_else(|panic| resume_unwind(panic)),
            Err(_) => Err(Exhausted::Memory),
        };
        (other_result, own_result)
    });
    match results {
        (Ok(Some(found)), _) | (_, Ok(Some(found))) => Ok(Some(found)),
        (Err(exhausted), _) | (_, Err(exhausted)) => Err(exhausted),
        (Ok(None), Ok(None)) => Ok(None),
    }
}

fn run<T>(
    search: impl FnOnce(&mut Budget) -> Found<T>,
    mut budget: Budget,
    is_over: &AtomicBool,
) -> Found<T> {
    let _guard = CancelOnPanic(is_over);
    let result = search(&mut budget);
    if let Ok(Some(_)) = result {
        is_over.store(true, Ordering::Relaxed);
    }
    result
}

struct CancelOnPanic<'a>(&'a AtomicBool);

impl Drop for CancelOnPanic<'_> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.store(true, Ordering::Relaxed);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::panic::catch_unwind;

    use super::*;

    fn endless(budget: &mut Budget) -> Found<()> {
        loop {
            budget.spend(1)?;
        }
    }

    #[test]
    fn a_result_cancels_the_other_search() {
        assert_eq!(race(&Budget::unlimited(), endless, |_| Ok(Some(()))), Ok(Some(())));
        assert_eq!(race(&Budget::unlimited(), |_| Ok(Some(())), endless), Ok(Some(())));
    }

    #[test]
    fn a_panic_cancels_the_other_search_and_reaches_the_caller() {
        let failing = |_: &mut Budget| -> Found<()> { panic!("a fault") };
        let on_other = catch_unwind(|| race(&Budget::unlimited(), failing, endless));
        let on_own = catch_unwind(|| race(&Budget::unlimited(), endless, failing));
        for panic in [on_other, on_own] {
            assert_eq!(panic.unwrap_err().downcast_ref(), Some(&"a fault"));
        }
    }
}
