//! Property-directed reachability and abstract interpretation take turns on one system. The first is
//! quick to find a derivation, and builds on each invariant that the second finds.

use std::sync::Arc;

use pleach_automata::{Budget, Exhausted};

use super::{
    System,
    analysis::Analysis,
    pdr::{Answer, Pdr},
};
use crate::{Formula, satisfy};

/// The first turn is about enough to find the shortest derivation of a goal.
const FIRST_TURN: u64 = 10_000;
const FIRST_TURN_PER_RULE: u64 = 1_000;
/// The analysis settles more systems, so its turns are this many times as long.
const ANALYSIS_WEIGHT: u64 = 2;
/// What has been found is looked into even at the end of a turn, with this many more steps.
const OVERTIME: u64 = 5_000_000;

/// A resumable search for an interpretation of a system, or for a derivation of one of its goals.
pub struct Portfolio {
    system: Arc<System>,
    /// Each is `None` once it has given up.
    analysis: Option<Analysis>,
    pdr: Option<Pdr>,
    turn: u64,
    /// Whether the analysis is next.
    is_analysing: bool,
}

impl Portfolio {
    /// Does no work yet.
    pub fn new(system: System) -> Self {
        let system = Arc::new(system);
        Self {
            analysis: Some(Analysis::new(Arc::clone(&system))),
            pdr: Some(Pdr::new(Arc::clone(&system))),
            turn: FIRST_TURN + FIRST_TURN_PER_RULE * system.rules.len() as u64,
            is_analysing: false,
            system,
        }
    }

    /// What it works on.
    pub fn system(&self) -> &System {
        &self.system
    }

    /// Whether the analysis has tried all that it can.
    pub fn is_analysed(&self) -> bool {
        self.analysis.is_none()
    }

    /// Whether both methods have given up.
    pub fn is_exhausted(&self) -> bool {
        self.analysis.is_none() && self.pdr.is_none()
    }

    /// One method's turn. After an error, the same turn comes again.
    pub fn take_turn(&mut self, budget: &mut Budget) -> Result<Option<Answer>, Exhausted> {
        budget.spend(1)?;
        let outcome = if self.is_analysing {
            budget.within(ANALYSIS_WEIGHT.saturating_mul(self.turn), |budget| self.analyse(budget))
        } else {
            budget
                .within(self.turn, |budget| self.pdr.as_mut().map(|it| it.run(budget)).transpose())
        };
        match outcome {
            Ok(Some(answer)) => return Ok(Some(answer)),
            Ok(None) | Err(Exhausted::Memory | Exhausted::Size) if self.is_analysing => {
                self.analysis = None
            }
            Ok(None) | Err(Exhausted::Memory | Exhausted::Size) => self.pdr = None,
            Err(_) => budget.poll()?,
        }
        if self.is_analysing {
            self.turn = self.turn.saturating_add(self.turn / 2);
        }
        self.is_analysing = !self.is_analysing;
        Ok(None)
    }

    /// `None` if no strategy is left.
    fn analyse(&mut self, budget: &mut Budget) -> Result<Option<Answer>, Exhausted> {
        let Some(analysis) = &mut self.analysis else { return Ok(None) };
        while let Some(interpretation) = analysis.run(budget)? {
            if let Some(pdr) = &mut self.pdr {
                pdr.assume(&interpretation);
            }
            let mut extended = budget.share(0).extended_by(OVERTIME);
            if is_safe(&self.system, &interpretation, &mut extended)? {
                return Ok(Some(Answer::Safe(interpretation)));
            }
            budget.spend(extended.spent() as usize)?;
        }
        Ok(None)
    }
}

fn is_safe(
    system: &System,
    interpretation: &[Formula],
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    for goal in system.rules.iter().filter(|rule| rule.head.is_none()) {
        let body = goal.body.iter().map(|call| call.instantiate(&interpretation[call.relation]));
        if satisfy(&Formula::all(body.chain([goal.constraint.clone()])), budget)?.is_some() {
            return Ok(false);
        }
    }
    Ok(true)
}
