//! Bounds on time and memory. Each alternation of quantifiers can cost an exponential.

use std::ops::Range;

use pleach_automata::{Budget, Exhausted};

pub struct Limits {
    pub(crate) budget: Budget,
    most_bytes: usize,
    /// By finished automata that are still wanted.
    held: usize,
    /// By the operation under way.
    working: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Cause {
    #[error("the time ran out")]
    Time,
    #[error("the memory ran out")]
    Memory,
}

/// A limit was reached.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Overrun {
    pub cause: Cause,
    /// The subformula that was being compiled, as given to [`crate::Formulas::set_origin`].
    pub origin: Option<Range<usize>>,
}

pub(crate) type Bounded<T> = Result<T, Cause>;

impl From<Exhausted> for Cause {
    fn from(_: Exhausted) -> Self {
        Self::Time
    }
}

impl From<Cause> for Overrun {
    fn from(cause: Cause) -> Self {
        Self { cause, origin: None }
    }
}

impl Limits {
    /// What an entry of a hash table takes at worst: while the table grows, there are two.
    pub(crate) const ENTRY_BYTES: usize = 48;

    /// Memory is counted, not measured, so it runs out at the same point on every machine.
    pub fn new(budget: Budget, most_bytes: usize) -> Self {
        Self { budget, most_bytes, held: 0, working: 0 }
    }

    /// Starts an operation. What the last one allocated has been freed, or is now held.
    pub(crate) fn begin(&mut self) {
        self.working = 0;
    }

    #[inline]
    pub(crate) fn allocate(&mut self, bytes: usize) -> Bounded<()> {
        self.working = self.working.saturating_add(bytes);
        if self.working > self.most_bytes.saturating_sub(self.held) {
            return Err(Cause::Memory);
        }
        Ok(self.budget.spend(1)?)
    }

    pub(crate) fn hold(&mut self, bytes: usize) {
        self.held += bytes;
    }

    pub(crate) fn release(&mut self, bytes: usize) {
        self.held -= bytes;
    }

    pub(crate) fn most_bytes(&self) -> usize {
        self.most_bytes
    }
}
