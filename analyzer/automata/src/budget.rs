//! Limits on work, counted in steps so that results do not depend on the machine.

/// The steps that an operation may still take.
#[derive(Clone, Debug)]
pub struct Budget {
    limit: u64,
    spent: u64,
}

/// A [`Budget`] ran out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("gave up after {limit} steps")]
#[non_exhaustive]
pub struct Exhausted {
    /// The number of steps that was allowed.
    pub limit: u64,
}

impl Budget {
    /// A budget of so many steps.
    pub fn steps(limit: u64) -> Self {
        Self { limit, spent: 0 }
    }

    /// A budget that never runs out.
    pub fn unlimited() -> Self {
        Self::steps(u64::MAX)
    }

    /// Takes steps from the budget.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), Exhausted> {
        self.spent = self.spent.saturating_add(steps as u64);
        if self.spent > self.limit { Err(Exhausted { limit: self.limit }) } else { Ok(()) }
    }
}
