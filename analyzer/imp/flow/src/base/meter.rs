//! Measures the work of analyses as they run.

use std::{
    cell::Cell,
    sync::atomic::{AtomicU64, Ordering::Relaxed},
    time::{Duration, Instant},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Read,
    Parse,
    Lower,
    Generate,
    Link,
    Solve,
    Prove,
    Search,
    Report,
}

impl Stage {
    pub const ALL: [Self; 9] = [
        Self::Read,
        Self::Parse,
        Self::Lower,
        Self::Generate,
        Self::Link,
        Self::Solve,
        Self::Prove,
        Self::Search,
        Self::Report,
    ];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Count {
    ChunksParsed,
    /// Functions turned into constraints.
    Functions,
    SetVariables,
    Clauses,
    /// Functions solved, once for each tuple of argument sets.
    Contexts,
    States,
    CollapsedCycles,
}

/// Totals that any thread may add to or read.
#[derive(Debug, Default)]
pub struct Meter {
    counts: [AtomicU64; Count::CollapsedCycles as usize + 1],
    nanoseconds: [AtomicU64; Stage::ALL.len()],
}

thread_local! {
    /// The time that this thread has booked to any stage.
    static BOOKED: Cell<Duration> = const { Cell::new(Duration::ZERO) };
}

impl Meter {
    pub fn count(&self, count: Count) -> u64 {
        self.counts[count as usize].load(Relaxed)
    }

    /// Summed over threads.
    pub fn time(&self, stage: Stage) -> Duration {
        Duration::from_nanos(self.nanoseconds[stage as usize].load(Relaxed))
    }

    pub(crate) fn add(&self, count: Count, amount: usize) {
        self.counts[count as usize].fetch_add(amount as u64, Relaxed);
    }

    /// Stages call each other on demand, so each is booked without those inside it.
    pub fn during<R>(&self, stage: Stage, work: impl FnOnce() -> R) -> R {
        let start = Instant::now();
        let booked = BOOKED.get();
        let result = work();
        let elapsed = start.elapsed();
        let inner = BOOKED.replace(booked + elapsed) - booked;
        self.nanoseconds[stage as usize]
            .fetch_add(elapsed.saturating_sub(inner).as_nanos() as u64, Relaxed);
        result
    }
}
