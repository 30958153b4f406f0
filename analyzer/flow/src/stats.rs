//! Counts of the work done.

use std::sync::atomic::{AtomicUsize, Ordering};

/// The work done since the analysis was opened.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stats {
    pub chunks_parsed: usize,
    /// Functions turned into constraints.
    pub functions: usize,
    pub set_variables: usize,
    pub clauses: usize,
    /// Functions solved, once for each tuple of argument sets.
    pub contexts: usize,
    pub collapsed_cycles: usize,
    pub states: usize,
}

#[derive(Default)]
pub(crate) struct Counters {
    pub(crate) chunks_parsed: Counter,
    pub(crate) functions: Counter,
    pub(crate) set_variables: Counter,
    pub(crate) clauses: Counter,
    pub(crate) contexts: Counter,
    pub(crate) collapsed_cycles: Counter,
}

impl Counters {
    pub(crate) fn read(&self, states: usize) -> Stats {
        Stats {
            chunks_parsed: self.chunks_parsed.get(),
            functions: self.functions.get(),
            set_variables: self.set_variables.get(),
            clauses: self.clauses.get(),
            contexts: self.contexts.get(),
            collapsed_cycles: self.collapsed_cycles.get(),
            states,
        }
    }
}

#[derive(Default)]
pub(crate) struct Counter(AtomicUsize);

impl Counter {
    pub(crate) fn add(&self, count: usize) {
        self.0.fetch_add(count, Ordering::Relaxed);
    }

    fn get(&self) -> usize {
        self.0.load(Ordering::Relaxed)
    }
}
