//! What becomes of a check.

use pleach_runner::{Counterexample, Target};
use rustc_hash::FxHashMap;

use crate::calls::CallSite;

pub(crate) type Verdicts = FxHashMap<Target, Verdict>;

#[derive(Clone, Debug)]
pub enum Verdict {
    Proved,
    Fails(Counterexample),
    Undecided(Doubt),
}

/// Why a check is not proved.
#[derive(Clone, Debug, Default)]
pub struct Doubt {
    /// Whether the proof stopped for want of budget, and not of precision.
    pub proof_ran_out: bool,
    /// The chains of calls through which it is not proved, each from the inside out.
    pub routes: Vec<Vec<CallSite>>,
}
