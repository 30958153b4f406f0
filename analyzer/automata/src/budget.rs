//! The one way to limit work: steps, which do not depend on the machine, a deadline, and flags by
//! which another thread can stop it.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::{Duration, Instant},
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
    interrupt: Option<Arc<Interrupt>>,
}

/// A flag that stops the work, in a list with those that were given before it.
#[derive(Debug)]
struct Interrupt {
    flag: Arc<AtomicBool>,
    reason: Exhausted,
    earlier: Option<Arc<Interrupt>>,
}

/// Why work was stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Exhausted {
    /// With the number of steps that was allowed.
    #[error("gave up after {0} steps")]
    Steps(u64),
    /// The deadline passed.
    #[error("the time ran out")]
    Time,
    /// The flag of [`Budget::cancelled_by`] was set.
    #[error("the work was cancelled")]
    Cancelled,
    /// Going on would take more memory than the operation allows itself.
    #[error("the memory limit was reached")]
    Memory,
    /// A result was found, but it is too large to write out.
    #[error("the result is too large to write out")]
    Size,
}

impl Budget {
    /// Reading the clock costs about as much as ten steps.
    const STEPS_BETWEEN_CLOCKS: u64 = 4096;

    /// A budget of so many steps.
    pub fn steps(limit: u64) -> Self {
        Self { limit, spent: 0, checkpoint: limit, deadline: None, interrupt: None }
    }

    /// A budget that never runs out.
    pub fn unlimited() -> Self {
        Self::steps(u64::MAX)
    }

    /// A budget that runs out when this much time has passed from now, however many steps that is.
    /// To limit both, use [`Budget::steps`] with [`Budget::until`].
    ///
    /// ```
    /// # use pleach_automata::*;
    /// use std::time::Duration;
    ///
    /// let trees: Automaton = "T = leaf | node(T, T)".parse()?;
    /// assert!(trees.determinise(&mut Budget::timeout(Duration::MAX)).is_ok());
    /// let too_late = trees.determinise(&mut Budget::timeout(Duration::ZERO));
    /// assert_eq!(too_late.unwrap_err(), Exhausted::Time);
    /// # Ok::<(), SyntaxError>(())
    /// ```
    pub fn timeout(duration: Duration) -> Self {
        // A time that the clock cannot hold never comes.
        Self::unlimited().until(Instant::now().checked_add(duration))
    }

    /// The same budget, which also runs out at the deadline if there is one.
    #[must_use]
    pub fn until(self, deadline: Option<Instant>) -> Self {
        Self { deadline, checkpoint: 0, ..self }
    }

    /// The same budget, which also runs out once the flag is set. Earlier flags still count.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// # use std::sync::{Arc, atomic::AtomicBool};
    /// let set = Arc::new(AtomicBool::new(true));
    /// let mut budget = Budget::unlimited().cancelled_by(set).cancelled_by(Arc::default());
    /// assert_eq!(budget.spend(1), Err(Exhausted::Cancelled));
    /// ```
    #[must_use]
    pub fn cancelled_by(self, flag: Arc<AtomicBool>) -> Self {
        self.interrupted_by(flag, Exhausted::Cancelled)
    }

    /// Like [`Budget::cancelled_by`], for a flag that a timer sets: it is reported as
    /// [`Exhausted::Time`].
    #[must_use]
    pub fn unless(self, is_called_off: Arc<AtomicBool>) -> Self {
        self.interrupted_by(is_called_off, Exhausted::Time)
    }

    /// The same budget with more steps.
    #[must_use]
    pub fn extended_by(self, steps: u64) -> Self {
        Self { limit: self.limit.saturating_add(steps), ..self }
    }

    /// Does one part of the work with at most so many steps, and takes what it spent from this
    /// budget. The outer error says that this budget has run out too, and is given only if the
    /// part did.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let mut budget = Budget::steps(10);
    /// assert_eq!(budget.attempt(4, |part| part.spend(3)), Ok(Some(())));
    /// assert_eq!(budget.attempt(4, |part| part.spend(100)), Ok(None));
    /// assert_eq!(budget.attempt(4, |part| part.spend(4)), Err(Exhausted::Steps(10)));
    /// ```
    pub fn attempt<T>(
        &mut self,
        steps: u64,
        work: impl FnOnce(&mut Self) -> Result<T, Exhausted>,
    ) -> Result<Option<T>, Exhausted> {
        match self.within(steps, work) {
            Ok(result) => Ok(Some(result)),
            Err(_) => self.poll().map(|()| None),
        }
    }

    /// Like [`Budget::attempt`], but gives whatever the work gives.
    pub fn within<R>(&mut self, steps: u64, work: impl FnOnce(&mut Self) -> R) -> R {
        let mut part = self.share(steps);
        let result = work(&mut part);
        // A part that asks for more than it has does not get to do that work.
        let used = part.spent.min(part.limit.saturating_add(1));
        self.spent = self.spent.saturating_add(used);
        result
    }

    /// A separate budget with the same deadline and flags, and at most so many steps. What it
    /// spends is not taken from this one, which suits another thread; [`Budget::attempt`] is for a
    /// part of this thread's work.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let mut budget = Budget::steps(10);
    /// assert_eq!(budget.share(3).spend(4), Err(Exhausted::Steps(3)));
    /// assert_eq!(budget.spend(10), Ok(()));
    /// ```
    #[must_use]
    pub fn share(&self, steps: u64) -> Self {
        Self { limit: steps.min(self.remaining()), spent: 0, checkpoint: 0, ..self.clone() }
    }

    /// The steps that have been taken.
    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// The steps that are left.
    pub fn remaining(&self) -> u64 {
        self.limit.saturating_sub(self.spent)
    }

    /// Takes steps from the budget.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), Exhausted> {
        self.spent = self.spent.saturating_add(steps as u64);
        if self.spent > self.checkpoint { self.poll() } else { Ok(()) }
    }

    /// Looks at the clock and the flags now, which [`Budget::spend`] does only now and then.
    #[cold]
    pub fn poll(&mut self) -> Result<(), Exhausted> {
        // Once it has run out, every later step must fail too.
        self.checkpoint = 0;
        if self.spent > self.limit {
            return Err(Exhausted::Steps(self.limit));
        }
        let mut next = &self.interrupt;
        while let Some(interrupt) = next {
            if interrupt.flag.load(Ordering::Relaxed) {
                return Err(interrupt.reason);
            }
            next = &interrupt.earlier;
        }
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Exhausted::Time);
        }
        self.checkpoint = self.limit.min(self.spent.saturating_add(Self::STEPS_BETWEEN_CLOCKS));
        Ok(())
    }

    /// Fails if so many steps could not be taken, but takes none.
    pub(crate) fn check_affordable(&self, steps: usize) -> Result<(), Exhausted> {
        self.share(u64::MAX).spend(steps)
    }

    fn interrupted_by(self, flag: Arc<AtomicBool>, reason: Exhausted) -> Self {
        let interrupt = Interrupt { flag, reason, earlier: self.interrupt };
        Self { interrupt: Some(Arc::new(interrupt)), checkpoint: 0, ..self }
    }
}
