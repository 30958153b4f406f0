//! Limits on work, counted in steps so that results do not depend on the machine.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::Instant,
};

/// The steps that an operation may still take, and perhaps a time by which it must end.
///
/// ```
/// # use pleach_automata::*;
/// let automaton: Automaton = "T = leaf | node(T, T)".parse().unwrap();
/// assert!(automaton.determinise(&mut Budget::steps(1000)).is_ok());
/// assert!(automaton.determinise(&mut Budget::steps(1)).is_err());
/// ```
#[derive(Clone, Debug)]
pub struct Budget {
    limit: u64,
    spent: u64,
    /// Nothing needs looking at until more than this has been spent.
    checkpoint: u64,
    deadline: Option<Instant>,
    is_called_off: Option<Arc<AtomicBool>>,
}

/// A [`Budget`] ran out.
///
/// ```
/// # use pleach_automata::*;
/// assert_eq!(Budget::steps(5).spend(6).unwrap_err().to_string(), "gave up after 5 steps");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Exhausted {
    /// With the number of steps that was allowed.
    #[error("gave up after {0} steps")]
    Steps(u64),
    /// The deadline passed.
    #[error("the time ran out")]
    Time,
}

impl Budget {
    const STEPS_BETWEEN_CLOCKS: u64 = 4096;

    /// A budget of so many steps.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// assert_eq!(Budget::steps(5).spend(5), Ok(()));
    /// assert_eq!(Budget::steps(5).spend(6), Err(Exhausted::Steps(5)));
    /// ```
    pub fn steps(limit: u64) -> Self {
        Self { limit, spent: 0, checkpoint: limit, deadline: None, is_called_off: None }
    }

    /// A budget that never runs out.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// assert_eq!(Budget::unlimited().spend(usize::MAX), Ok(()));
    /// ```
    pub fn unlimited() -> Self {
        Self::steps(u64::MAX)
    }

    /// The same budget, which also runs out at the deadline if there is one.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let mut budget = Budget::unlimited().until(Some(std::time::Instant::now()));
    /// assert_eq!(budget.spend(1), Err(Exhausted::Time));
    /// ```
    #[must_use]
    pub fn until(self, deadline: Option<Instant>) -> Self {
        Self { deadline, checkpoint: 0, ..self }
    }

    /// The same budget, which also runs out as if its time had once the flag is set.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let is_called_off = std::sync::Arc::new(true.into());
    /// assert_eq!(Budget::unlimited().unless(is_called_off).spend(1), Err(Exhausted::Time));
    /// ```
    #[must_use]
    pub fn unless(self, is_called_off: Arc<AtomicBool>) -> Self {
        Self { is_called_off: Some(is_called_off), checkpoint: 0, ..self }
    }

    /// A budget for one part of the work, with at most so many steps. What it spends is not taken
    /// from this one.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let mut budget = Budget::steps(10);
    /// assert_eq!(budget.share(3).spend(4), Err(Exhausted::Steps(3)));
    /// assert_eq!(budget.spend(10), Ok(()));
    /// ```
    #[must_use]
    pub fn share(&self, steps: u64) -> Self {
        Self {
            limit: steps.min(self.limit.saturating_sub(self.spent)),
            spent: 0,
            checkpoint: 0,
            ..self.clone()
        }
    }

    /// Takes steps from the budget.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let mut budget = Budget::steps(10);
    /// assert_eq!([budget.spend(6), budget.spend(6)], [Ok(()), Err(Exhausted::Steps(10))]);
    /// ```
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), Exhausted> {
        self.spent = self.spent.saturating_add(steps as u64);
        if self.spent > self.checkpoint { self.check() } else { Ok(()) }
    }

    #[cold]
    fn check(&mut self) -> Result<(), Exhausted> {
        if self.spent > self.limit {
            return Err(Exhausted::Steps(self.limit));
        }
        let is_called_off =
            self.is_called_off.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed));
        if is_called_off || self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Exhausted::Time);
        }
        self.checkpoint = self.limit.min(self.spent.saturating_add(Self::STEPS_BETWEEN_CLOCKS));
        Ok(())
    }
}
