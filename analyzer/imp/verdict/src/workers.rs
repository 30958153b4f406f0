//! Does independent jobs on several cores, while the calling thread stays ready to be cancelled.
//!
//! The threads are its own. The caller may be one of rayon's, and an editor needs those for edits.

use std::{
    sync::{
        Arc, Mutex, PoisonError,
        atomic::{AtomicBool, Ordering},
        mpsc::{RecvTimeoutError, channel},
    },
    thread,
    time::Duration,
};

use pleach_automata::Budget;

/// An edit waits at most this long for the jobs to be called off.
const POLL_INTERVAL: Duration = Duration::from_millis(5);
/// A program seldom has more hard checks than this.
const MOST_THREADS: usize = 8;
/// The prover grows its stack as it needs, except to drop a term.
const STACK_BYTES: usize = 16 << 20;

/// Sets its flag if its thread unwinds, so that the others stop too.
struct CallOff(Arc<AtomicBool>);

impl Drop for CallOff {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.store(true, Ordering::Relaxed);
        }
    }
}

/// The results in the order of the jobs. Each gets a copy of the budget. The calling thread does
/// `meanwhile` and then calls `poll` now and then. Either may unwind, which stops them all.
/// Brief jobs are not worth starting threads for.
pub(crate) fn map<Job: Send, Output: Send>(
    jobs: Vec<Job>,
    are_brief: bool,
    budget: &Budget,
    work: &(dyn Fn(Job, Budget) -> Output + Sync),
    meanwhile: impl FnOnce(),
    poll: &dyn Fn(),
) -> Vec<Output> {
    let cores = || thread::available_parallelism().map_or(1, usize::from);
    let threads = if are_brief { 0 } else { cores().min(MOST_THREADS).min(jobs.len()) };
    let flag = Arc::new(AtomicBool::new(false));
    let budget = budget.clone().cancelled_by(Arc::clone(&flag));
    let queue = Mutex::new(jobs.into_iter().enumerate());
    let next_output = || {
        let (position, job) = queue.lock().unwrap_or_else(PoisonError::into_inner).next()?;
        Some((position, work(job, budget.clone())))
    };
    let mut outputs = Vec::new();
    thread::scope(|scope| {
        let _call_off = CallOff(Arc::clone(&flag));
        let (sender, receiver) = channel();
        for _ in 0..threads {
            let sender = sender.clone();
            let call_off = CallOff(Arc::clone(&flag));
            let serve = move || {
                let _call_off = call_off;
                while next_output().is_some_and(|output| sender.send(output).is_ok()) {}
            };
            if thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, serve).is_err() {
                break;
            }
        }
        drop(sender);
        meanwhile();
        loop {
            match receiver.recv_timeout(POLL_INTERVAL) {
                Ok(output) => outputs.push(output),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
            poll();
        }
    });
    // Whatever no thread was started for.
    outputs.extend(std::iter::from_fn(next_output));
    outputs.sort_by_key(|&(position, _)| position);
    outputs.into_iter().map(|(_, output)| output).collect()
}
