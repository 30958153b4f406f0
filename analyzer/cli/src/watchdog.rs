//! Ends a command that has overrun its time or is about to run out of memory.
//!
//! Each search keeps to its own budget, and can say more about where it stopped. This is for the work
//! between the searches, and for steps that turn out far more costly than they were counted.

use std::{
    io::{self, BufWriter, Stdout, Write},
    process,
    sync::{
        Arc, LazyLock, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicBool, Ordering},
    },
    thread::sleep,
    time::{Duration, Instant},
};

use crate::{
    memory::{self, Usage},
    outcome::{Outcome, complain},
};

/// How long after its deadline a command may take to end by itself.
const GRACE: Duration = Duration::from_millis(750);
const BETWEEN_LOOKS: Duration = Duration::from_millis(10);
/// A write that takes longer than this is waiting for its reader.
const SLOW_WRITE: Duration = Duration::from_millis(100);

/// Whoever holds this is not interrupted.
static STATE: LazyLock<Mutex<State>> = LazyLock::new(|| {
    Mutex::new(State { stdout: BufWriter::new(io::stdout()), has_written: false, is_done: false })
});
static DEADLINE: Mutex<Option<Instant>> = Mutex::new(None);

struct State {
    stdout: BufWriter<Stdout>,
    has_written: bool,
    is_done: bool,
}

/// What stands on standard output if a command is ended before it has written anything.
#[derive(Default)]
pub(crate) struct LastWords {
    pub(crate) out_of_time: String,
    pub(crate) out_of_memory: String,
}

/// Standard output, which the watchdog flushes before it ends the process.
pub(crate) struct Output;

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        let mut state = lock(&STATE);
        state.has_written |= !bytes.is_empty();
        state.stdout.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        lock(&STATE).stdout.flush()
    }
}

/// Watches the process from the calling thread, until the work is over.
pub(crate) fn watch(
    last_words: &LastWords,
    address_limit: Option<u64>,
    is_over: impl Fn() -> bool,
) {
    let is_memory_short = Arc::new(AtomicBool::new(false));
    if address_limit.is_some() {
        exit_instead_of_aborting(&is_memory_short);
    }
    // Most commands end before the first look, and need not pay for it.
    sleep(BETWEEN_LOOKS);
    let container_limit = memory::container_limit();
    while !is_over() {
        if let Some(usage) = Usage::now() {
            // An allocation that fails is at most a few times as large as all that came before it.
            let is_short = address_limit.is_some_and(|limit| usage.resident > limit / 16);
            is_memory_short.store(is_short, Ordering::Relaxed);
            let megabytes = usage.resident / 1_000_000;
            if address_limit.is_some_and(|limit| usage.nears_address_limit(limit)) {
                let cause =
                    format!("the memory ran out at {megabytes} MB; `ulimit -v` allows more");
                return end(lock(&STATE), &last_words.out_of_memory, &cause);
            }
            if usage.nears_physical_limit(container_limit) {
                let cause =
                    format!("the memory ran out at {megabytes} MB; the machine has no more");
                return end(lock(&STATE), &last_words.out_of_memory, &cause);
            }
        }
        let now = Instant::now();
        let deadline = *lock(&DEADLINE);
        if deadline.is_some_and(|deadline| now.saturating_duration_since(deadline) > GRACE) {
            let state = lock(&STATE);
            if now.elapsed() < SLOW_WRITE {
                let cause = "the time ran out; `--timeout` allows more";
                return end(state, &last_words.out_of_time, cause);
            }
            // A pager must not cost the user the rest of a finished result.
            drop(state);
            sleep(SLOW_WRITE);
        }
        sleep(BETWEEN_LOOKS);
    }
}

pub(crate) fn set_deadline(deadline: Option<Instant>) {
    *lock(&DEADLINE) = deadline;
}

/// Moves the deadline, if there is one.
pub(crate) fn postpone(until: Option<Instant>) {
    let mut deadline = lock(&DEADLINE);
    if deadline.is_some() {
        *deadline = until;
    }
}

/// The command has its result, and only has to deliver it.
pub(crate) fn stand_down() {
    lock(&STATE).is_done = true;
}

fn end(mut state: MutexGuard<'_, State>, last_words: &str, cause: &str) {
    if state.is_done {
        return;
    }
    // If standard output is closed, the exit code still tells.
    if !state.has_written {
        let _ = state.stdout.write_all(last_words.as_bytes());
    }
    let _ = state.stdout.flush();
    complain(&format!("error: {cause}"));
    process::exit(Outcome::Limit as i32);
}

/// One huge allocation can fail between two looks. Rust then says so on standard error, and aborts.
#[cfg(target_os = "linux")]
fn exit_instead_of_aborting(is_memory_short: &Arc<AtomicBool>) {
    // Without the handler, the abort stays an abort.
    let _ = signal_hook::flag::register_conditional_shutdown(
        signal_hook::consts::SIGABRT,
        Outcome::Limit as i32,
        Arc::clone(is_memory_short),
    );
}

#[cfg(not(target_os = "linux"))]
fn exit_instead_of_aborting(_: &Arc<AtomicBool>) {}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
