//! How a program is to be analysed, and the limits on the work.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use pleach_automata::Budget;

use super::meter::Meter;

/// Proofs and searches stop at the deadline. The rest gets this much longer, so that what they found
/// can still be reported.
const GRACE: Duration = Duration::from_millis(400);

/// For one operation on sets, or one cycle of constraints. Past it, a set that would take
/// exponential work is over-approximated.
const STEPS_PER_OPERATION: u64 = 2_000_000;

#[derive(Clone, Debug)]
pub struct Options {
    /// Textbook set-based analysis, in place of the sharper default.
    pub classic: bool,
    /// Multiplies every limit on work.
    pub budget: u64,
    /// After this, no more is proved, searched for or run. Soon after it comes the cut-off, when
    /// all other work stops too.
    pub deadline: Option<Instant>,
    /// Whether failing runs are looked for. Without that, every alarm goes to the proof.
    pub searches: bool,
    pub meter: Arc<Meter>,
}

impl Default for Options {
    fn default() -> Self {
        Self { classic: false, budget: 1, deadline: None, searches: true, meter: Arc::default() }
    }
}

impl Options {
    /// A limit on work, given its usual value.
    pub fn scaled(&self, steps: u64) -> u64 {
        steps.saturating_mul(self.budget)
    }

    pub fn is_past_deadline(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    pub fn is_past_cut_off(&self) -> bool {
        self.cut_off().is_some_and(|cut_off| Instant::now() >= cut_off)
    }

    /// For one operation on sets, or one cycle of constraints.
    pub(crate) fn operation_budget(&self) -> Budget {
        Budget::steps(self.scaled(STEPS_PER_OPERATION)).until(self.cut_off())
    }

    /// When all work stops.
    pub(crate) fn cut_off(&self) -> Option<Instant> {
        self.deadline?.checked_add(GRACE)
    }
}
