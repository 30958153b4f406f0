//! One round of the prover's turns, which are independent and so are taken side by side.

use pleach_automata::Budget;
use pleach_solver::{Attempt, Method, Verdict};

use crate::{facts::Facts, horn::Clauses, workers};

/// A round with fewer steps is over before threads would have started.
const BRIEF: u64 = 300_000;

/// One method's work on one obligation.
pub(crate) struct Work {
    pub(crate) method: Method,
    pub(crate) clauses: Clauses,
    pub(crate) attempt: Attempt,
}

pub(crate) struct Turn {
    pub(crate) obligation: usize,
    pub(crate) steps: u64,
    pub(crate) work: Work,
}

pub(crate) struct Round {
    /// An obligation whose clauses are not written yet has no turn.
    pub(crate) obligations: Vec<usize>,
    pub(crate) turns: Vec<Turn>,
}

pub(crate) struct Outcome {
    pub(crate) obligations: Vec<usize>,
    pub(crate) verdicts: Vec<(Turn, Verdict)>,
}

impl Round {
    /// The most that it takes.
    pub(crate) fn steps(&self) -> u64 {
        self.turns.iter().fold(0, |sum, turn| sum.saturating_add(turn.steps))
    }

    /// The calling thread does `meanwhile`.
    pub(crate) fn run(
        self,
        facts: &Facts<'_, '_>,
        budget: &mut Budget,
        meanwhile: impl FnOnce(),
    ) -> Outcome {
        let is_brief = self.steps() <= BRIEF;
        let take = |mut turn: Turn, mut budget: Budget| {
            let Work { clauses: Clauses { store, problem, .. }, attempt, .. } = &mut turn.work;
            let verdict =
                budget.within(turn.steps, |budget| attempt.resume(store, problem, budget));
            (turn, verdict, budget.spent())
        };
        let poll = || facts.report.analysis().unwind_if_cancelled();
        let shared = budget.share(u64::MAX);
        let mut verdicts = Vec::new();
        for (turn, verdict, spent) in
            workers::map(self.turns, is_brief, &shared, &take, meanwhile, &poll)
        {
            // Running out is noticed before the next round.
            _ = budget.spend(spent as usize);
            verdicts.push((turn, verdict));
        }
        Outcome { obligations: self.obligations, verdicts }
    }
}
