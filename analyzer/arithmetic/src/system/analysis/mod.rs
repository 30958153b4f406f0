//! Invariants of a [`System`] by abstract interpretation. Each relation gets a union of cases, and
//! each case has linear equations, inequalities and congruences.
//!
//! No one domain or choice of cases suits all systems, so several strategies run in turn, and each
//! assumes what the earlier ones found.

mod cases;
mod fixpoint;
mod guesses;
mod program;
mod simplify;
#[cfg(test)]
mod tests;

use std::{collections::VecDeque, sync::Arc};

use crate::Formula;
use pleach_automata::{Budget, Exhausted};

pub use self::simplify::weaken;
use self::{
    cases::Domain,
    fixpoint::{Fixpoint, Partition, Settings},
    guesses::{Guesses, guesses},
    program::{Program, Transfer},
    simplify::strengthened,
};
use super::System;

/// Which facts an analysis describes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Scope {
    All,
    /// Those that a goal may ask for.
    Queried,
}

/// The cheap ones come first.
const STRATEGIES: &[(Domain, Partition, Scope)] = &[
    (Domain::Equations, Partition::Whole, Scope::All),
    (Domain::Polyhedra, Partition::Whole, Scope::All),
    (Domain::Equations, Partition::Classes, Scope::All),
    (Domain::Polyhedra, Partition::Classes, Scope::All),
    (Domain::Congruences, Partition::Whole, Scope::All),
    (Domain::Polyhedra, Partition::Order, Scope::All),
    (Domain::Polyhedra, Partition::Guards, Scope::All),
    (Domain::Bounds, Partition::Classes, Scope::All),
    (Domain::Polyhedra, Partition::Classes, Scope::Queried),
    (Domain::Congruences, Partition::Guards, Scope::All),
    (Domain::Polyhedra, Partition::Rules, Scope::All),
    (Domain::Polyhedra, Partition::Conditions, Scope::All),
    (Domain::Equations, Partition::Parity, Scope::All),
    (Domain::Polyhedra, Partition::Guards, Scope::Queried),
];

/// Enough for four lists that may be empty, and a truth value.
const MOST_CASES: usize = 32;
/// About 10 ms.
const STEPS_PER_RULE: u64 = 500_000;
/// A strategy that was cut short runs once more, after all others, with so many times the steps.
const SECOND_CHANCE: u64 = 16;

/// A search for ever stronger inductive interpretations.
pub(super) struct Analysis {
    system: Arc<System>,
    /// The rules that have been prepared, until all are.
    transfers: Vec<Transfer>,
    prepared: Option<(Arc<Program>, Arc<[Guesses]>)>,
    /// The first is under way if there is a fixpoint.
    strategies: VecDeque<(Settings, Scope)>,
    fixpoint: Option<Fixpoint>,
    known: Vec<Formula>,
}

impl Analysis {
    /// Does no work yet.
    pub(super) fn new(system: Arc<System>) -> Self {
        let strategies = STRATEGIES.iter().map(|&(domain, partition, scope)| {
            let most_cases = MOST_CASES;
            (Settings { domain, partition, most_cases, steps_per_rule: STEPS_PER_RULE }, scope)
        });
        Self {
            known: vec![Formula::TRUE; system.relations.len()],
            system,
            transfers: Vec::new(),
            prepared: None,
            strategies: strategies.collect(),
            fixpoint: None,
        }
    }

    /// The next interpretation. It is inductive for all rules with a head, and implies the one
    /// before. `None` says that no strategy is left. After an error, the search can be resumed.
    pub(super) fn run(&mut self, budget: &mut Budget) -> Result<Option<Vec<Formula>>, Exhausted> {
        while let Some(&(settings, scope)) = self.strategies.front() {
            let fixpoint = match self.fixpoint.take() {
                Some(fixpoint) => fixpoint,
                None => self.start(settings, scope, budget)?,
            };
            let fixpoint = self.fixpoint.insert(fixpoint);
            fixpoint.run(budget)?;
            let found = match scope {
                Scope::All => fixpoint.known.clone(),
                Scope::Queried => with_answers(&self.known, &fixpoint.known, budget)?,
            };
            if fixpoint.is_cut_short && settings.steps_per_rule == STEPS_PER_RULE {
                let steps_per_rule = SECOND_CHANCE * STEPS_PER_RULE;
                self.strategies.push_back((Settings { steps_per_rule, ..settings }, scope));
            }
            self.fixpoint = None;
            self.strategies.pop_front();
            if found != self.known {
                self.known.clone_from(&found);
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    fn start(
        &mut self,
        settings: Settings,
        scope: Scope,
        budget: &mut Budget,
    ) -> Result<Fixpoint, Exhausted> {
        let (program, own_guesses) = self.prepare(budget)?;
        if scope == Scope::All {
            return Ok(Fixpoint::new(program, own_guesses, settings, self.known.clone()));
        }
        let program = program.with_queries(&self.known, budget)?;
        let guesses = [&own_guesses[..], &own_guesses[..]].concat();
        let known = vec![Formula::TRUE; program.relations.len()];
        Ok(Fixpoint::new(Arc::new(program), guesses.into(), settings, known))
    }

    fn prepare(
        &mut self,
        budget: &mut Budget,
    ) -> Result<(Arc<Program>, Arc<[Guesses]>), Exhausted> {
        if let Some(prepared) = &self.prepared {
            return Ok(prepared.clone());
        }
        for rule in &self.system.rules[self.transfers.len()..] {
            self.transfers.push(Transfer::new(rule, budget)?);
        }
        let program = Program::new(self.system.relations.clone(), self.transfers.clone());
        let guesses = guesses(&program, budget)?;
        self.transfers = Vec::new();
        Ok(self.prepared.insert((Arc::new(program), guesses.into())).clone())
    }
}

/// Adds `query ⇒ answer` to what is known of each relation.
fn with_answers(
    known: &[Formula],
    answers_and_queries: &[Formula],
    budget: &mut Budget,
) -> Result<Vec<Formula>, Exhausted> {
    let (answers, queries) = answers_and_queries.split_at(known.len());
    let mut stronger = Vec::new();
    for ((known, answer), query) in known.iter().zip(answers).zip(queries) {
        let new = query.clone().implies(answer.clone());
        let simple = budget.attempt(STEPS_PER_RULE, |part| strengthened(known, &new, part))?;
        stronger.push(simple.unwrap_or_else(|| Formula::all([known.clone(), new])));
    }
    Ok(stronger)
}
