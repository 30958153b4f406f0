//! Compiles a formula in two ways at once.
//!
//! Moving quantifiers inward usually saves an exponential, but it can also cost one: `N = 53a + 57b` has a
//! small automaton, and its parts with `a` or `b` projected away combine into a large one. Nothing short of
//! trying tells the cases apart. Minimal automata are unique, so the result is the same whichever wins.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
        mpsc::channel,
    },
    thread,
    time::Duration,
};

use crate::{Limits, Overrun, Problem};

/// Most formulas are done by then.
const HEAD_START: Duration = Duration::from_millis(20);
const STACK_BYTES: usize = 64 << 20;

/// Does some work on a problem, and if that takes long, also on an equivalent one with a quarter of the
/// memory. If both overrun, the first says why.
pub fn race<T: Send>(
    problem: &mut Problem,
    rival: impl FnOnce() -> Option<Problem> + Send,
    limits: &Limits,
    work: impl Fn(&mut Problem, &mut Limits) -> Result<T, Overrun> + Sync,
) -> Result<T, Overrun> {
    let is_won = &Arc::new(AtomicBool::new(false));
    let run = &|problem: &mut Problem, quarters: usize| {
        let budget = limits.budget.clone().unless(Arc::clone(is_won));
        work(problem, &mut Limits::new(budget, limits.most_bytes() / 4 * quarters))
            .inspect(|_| is_won.store(true, Ordering::Relaxed))
    };
    thread::scope(|threads| {
        let (running, first_has_ended) = channel::<()>();
        let second =
            thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(threads, move || {
                let _ = first_has_ended.recv_timeout(HEAD_START);
                if is_won.load(Ordering::Relaxed) { None } else { run(&mut rival()?, 1).ok() }
            });
        let first = run(problem, 3);
        drop(running);
        first.or_else(|overrun| second.ok().and_then(|it| it.join().ok()?).ok_or(overrun))
    })
}
