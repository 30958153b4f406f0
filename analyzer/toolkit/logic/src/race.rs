//! Compiles a formula in two ways at once.
//!
//! Moving quantifiers inward usually saves an exponential, but it can also cost one: `N = 53a + 57b` has a
//! small automaton, and its parts with `a` or `b` projected away combine into a large one. Nothing short of
//! trying tells the cases apart. Minimal automata are unique, so the result is the same whichever wins.

use std::{sync::mpsc::channel, time::Duration};

use pleach_automata::Budget;

use crate::{formula::Quantifiers, limits::Limits};

/// Most formulas are done by then.
const HEAD_START: Duration = Duration::from_millis(20);
/// Quarters of the memory. Moving quantifiers inward usually wins, so it gets the most.
const INWARD_QUARTERS: usize = 3;
const AS_WRITTEN_QUARTERS: usize = 1;

/// Does some work with quantifiers moved inward, and if that takes long, also with them as written. If
/// both fail, the first says why. A panic of either stops the other, and goes on in the caller.
pub fn race<T: Send, E>(
    limits: &Limits,
    work: impl Fn(Quantifiers, &mut Limits) -> Result<T, E> + Sync,
) -> Result<T, E> {
    let work = &work;
    let (report_success, inward_success) = channel();
    let as_written = move |budget: &mut Budget| {
        // The wait also ends when the other fails, as that drops the sender.
        if inward_success.recv_timeout(HEAD_START).is_ok() {
            return Ok(None);
        }
        let mut limits = limits.for_thread(budget, AS_WRITTEN_QUARTERS);
        Ok(work(Quantifiers::AsWritten, &mut limits).ok())
    };
    let mut failure = None;
    let inward_failure = &mut failure;
    let inward = move |budget: &mut Budget| match work(
        Quantifiers::Inward,
        &mut limits.for_thread(budget, INWARD_QUARTERS),
    ) {
        Ok(result) => {
            let _ = report_success.send(());
            Ok(Some(result))
        }
        Err(error) => {
            *inward_failure = Some(error);
            Ok(None)
        }
    };
    match pleach_automata::race(limits.budget(), as_written, inward) {
        Ok(Some(result)) => Ok(result),
        _ => Err(failure.expect("the work on this thread ends in a result or an error")),
    }
}

#[cfg(test)]
mod tests {
    use std::{panic::catch_unwind, thread};

    use pleach_automata::Exhausted;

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
