//! A [`Budget`], and an account of memory. Each alternation of quantifiers can cost an exponential.

use std::ops::Range;

use pleach_automata::{Budget, Exhausted};

#[derive(Clone)]
pub struct Limits {
    pub(crate) budget: Budget,
    most_bytes: usize,
    /// By finished things that are still wanted.
    held: usize,
    /// By the operation under way.
    working: usize,
}

/// A limit was reached.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Overrun {
    pub cause: Exhausted,
    /// The subformula that was being worked on, as given to [`crate::formula::Formulas::set_origin`].
    pub origin: Option<Range<usize>>,
}

pub(crate) type Bounded<T> = Result<T, Exhausted>;

impl From<Exhausted> for Overrun {
    fn from(cause: Exhausted) -> Self {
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

    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    /// Starts an operation. What the last one allocated has been freed, or is now held.
    pub fn begin(&mut self) {
        self.working = 0;
    }

    /// Counts memory that the operation under way needs, and one step.
    #[inline]
    pub fn allocate(&mut self, bytes: usize) -> Result<(), Exhausted> {
        self.working = self.working.saturating_add(bytes);
        if self.held.saturating_add(self.working) > self.most_bytes {
            return Err(Exhausted::Memory);
        }
        self.spend(1)
    }

    /// Counts memory that outlasts the operation under way, and one step.
    pub fn hold(&mut self, bytes: usize) -> Result<(), Exhausted> {
        self.held = self.held.saturating_add(bytes);
        self.allocate(0)
    }

    pub(crate) fn release(&mut self, bytes: usize) {
        self.held -= bytes;
    }

    #[inline]
    pub(crate) fn spend(&mut self, steps: usize) -> Bounded<()> {
        self.budget.spend(steps)
    }

    pub(crate) fn most_bytes(&self) -> usize {
        self.most_bytes
    }

    /// Limits for one thread of a race: its budget, and some quarters of the memory that is left.
    pub(crate) fn for_thread(&self, budget: &Budget, quarters: usize) -> Self {
        Self::new(budget.clone(), self.free_bytes() / 4 * quarters)
    }

    /// Like [`Budget::attempt`], with the memory that is left.
    pub(crate) fn attempt<T>(
        &mut self,
        steps: u64,
        work: impl FnOnce(&mut Self) -> Bounded<T>,
    ) -> Bounded<Option<T>> {
        let bytes = self.free_bytes();
        self.budget.attempt(steps, |budget| {
            let mut part = Self::new(budget.clone(), bytes);
            let result = work(&mut part);
            *budget = part.budget;
            result
        })
    }

    /// Does some work that frees all it allocates, within an operation that goes on afterwards.
    pub(crate) fn apart<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let mut part = Self::new(self.budget.clone(), self.free_bytes());
        let result = work(&mut part);
        self.budget = part.budget;
        result
    }

    fn free_bytes(&self) -> usize {
        self.most_bytes.saturating_sub(self.held).saturating_sub(self.working)
    }
}
