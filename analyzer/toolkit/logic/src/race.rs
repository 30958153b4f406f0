//! Compiles a formula in two ways at once.
//!
//! Moving quantifiers inward usually saves an exponential, but it can also cost one: `N = 53a + 57b` has a
//! small automaton, and its parts with `a` or `b` projected away combine into a large one. Nothing short of
//! trying tells the cases apart. Minimal automata are unique, so the result is the same whichever wins.

use std::{
    panic::resume_unwind,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
        mpsc::channel,
    },
    thread,
    time::Duration,
};

use crate::{formula::Quantifiers, limits::Limits};

/// Most formulas are done by then.
const HEAD_START: Duration = Duration::from_millis(20);
const STACK_BYTES: usize = 64 << 20;

/// Ends the race if its thread panics.
struct PanicGuard<'a> {
    is_over: &'a AtomicBool,
}

impl Drop for PanicGuard<'_> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.is_over.store(true, Ordering::Relaxed);
        }
    }
}

/// Does some work with quantifiers moved inward, and if that takes long, also with them as written and a
/// quarter of the memory. If both fail, the first says why. A panic of either stops the other, and goes
/// on in the caller.
pub fn race<T: Send, E>(
    limits: &Limits,
    work: impl Fn(Quantifiers, &mut Limits) -> Result<T, E> + Sync,
) -> Result<T, E> {
    let is_over = &Arc::new(AtomicBool::new(false));
    let run = &|quantifiers, quarters| {
        let _guard = PanicGuard { is_over };
        let result = work(quantifiers, &mut limits.for_thread(quarters, is_over));
        if result.is_ok() {
            is_over.store(true, Ordering::Relaxed);
        }
        result
    };
    thread::scope(|threads| {
        let (first_is_running, first_has_ended) = channel::<()>();
        let run_second = move || {
            let _ = first_has_ended.recv_timeout(HEAD_START);
            if is_over.load(Ordering::Relaxed) {
                return None;
            }
            run(Quantifiers::AsWritten, 1).ok()
        };
        let builder = thread::Builder::new().stack_size(STACK_BYTES);
        let second_thread = builder.spawn_scoped(threads, run_second);
        let first = run(Quantifiers::Inward, 3);
        drop(first_is_running);
        let second = match second_thread {
            Ok(thread) => thread.join().unwrap_or_else(|panic| resume_unwind(panic)),
            // The first can do without it.
            Err(_) => None,
        };
        first.or_else(|error| second.ok_or(error))
    })
}

#[cfg(test)]
mod tests {
    use std::panic::catch_unwind;

    use pleach_automata::{Budget, Exhausted};

    use super::*;

    fn work_for_ever(limits: &mut Limits) -> Result<(), Exhausted> {
        loop {
            limits.spend(1)?;
        }
    }

    #[test]
    fn a_panic_stops_the_other_thread_and_reaches_the_caller() {
        for faulty in [Quantifiers::Inward, Quantifiers::AsWritten] {
            let outcome = catch_unwind(|| {
                race(&Limits::new(Budget::unlimited(), 0), |quantifiers, limits| {
                    if quantifiers == faulty {
                        thread::sleep(2 * HEAD_START);
                        panic!("a fault");
                    }
                    work_for_ever(limits)
                })
            });
            assert_eq!(outcome.unwrap_err().downcast_ref(), Some(&"a fault"));
        }
    }

    #[test]
    fn either_thread_can_win() {
        for winner in [Quantifiers::Inward, Quantifiers::AsWritten] {
            let result = race(&Limits::new(Budget::unlimited(), 0), |quantifiers, limits| {
                if quantifiers != winner {
                    work_for_ever(limits)?;
                }
                Ok::<_, Exhausted>(quantifiers)
            });
            assert_eq!(result, Ok(winner));
        }
    }
}
