//! One of the prover's methods by itself, for callers that share out the effort themselves.

use std::{collections::VecDeque, sync::Arc};

use pleach_automata::{Budget, Exhausted, Store};
use pleach_prover::{
    descent::Descent,
    invariants::{Finding, InvariantSearch},
};

use super::{
    Problem, Verdict,
    check::{is_verified, is_well_sorted},
    task::{descent_verdict, proof_steps, task},
};

/// The steps of the first turn of each strategy of descent.
const FIRST_TURN: u64 = 20_000;
/// Evidence that has been found is checked even if few steps are left.
const MOST_CHECKING: u64 = 50_000_000;

/// A way to show that no goal can be derived.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// Gives [`Verdict::Invariant`], or [`Verdict::Derivable`] if it comes upon a proof. The problem
    /// needs a signature. The invariant is shortened only under [`Problem::needs_model`].
    Invariant,
    /// Gives [`Verdict::Underivable`] or [`Verdict::Descent`].
    Descent,
}

/// Like [`decide`](crate::decide), with one method, on the calling thread and in turns. Given budgets
/// of steps, the result is the same on every machine.
#[doc(hidden)]
pub struct Attempt(Search);

enum Search {
    Invariant(Box<InvariantSearch>),
    /// Each strategy with the steps of its next turn.
    Descent(VecDeque<(Descent, u64)>),
    Hopeless,
}

impl Attempt {
    /// Does no search yet.
    pub fn new(method: Method, store: &mut Store, problem: &Problem) -> Self {
        if !is_well_sorted(problem) {
            return Self(Search::Hopeless);
        }
        let task = Arc::new(task(store, problem));
        Self(match method {
            Method::Invariant => {
                let search = InvariantSearch::new(task, store.alphabet(), problem.needs_model);
                Search::Invariant(Box::new(search))
            }
            Method::Descent => {
                let strategies = Descent::strategies(&task).into_iter();
                Search::Descent(strategies.map(|strategy| (strategy, FIRST_TURN)).collect())
            }
        })
    }

    /// One turn, on the store and problem that it was made for. If the verdict is that the steps ran
    /// out, the next turn goes on from there.
    pub fn resume(&mut self, store: &mut Store, problem: &Problem, budget: &mut Budget) -> Verdict {
        let found = match &mut self.0 {
            Search::Invariant(search) => find_invariant(search, store, budget),
            Search::Descent(strategies) => descend(strategies, budget),
            Search::Hopeless => Ok(None),
        };
        let verdict = match found {
            Ok(Some(verdict)) => verdict,
            Ok(None) => return Verdict::Unknown(None),
            Err(exhausted) => return Verdict::Unknown(Some(exhausted)),
        };
        let checking = &mut budget.share(0).extended_by(MOST_CHECKING);
        match is_verified(store, problem, &verdict, checking) {
            Ok(true) => verdict,
            outcome => {
                debug_assert!(outcome.is_err(), "wrong evidence: {verdict:?}");
                Verdict::Unknown(outcome.err())
            }
        }
    }
}

fn find_invariant(
    search: &mut InvariantSearch,
    store: &mut Store,
    budget: &mut Budget,
) -> Result<Option<Verdict>, Exhausted> {
    loop {
        match search.run(budget) {
            Ok(Some(Finding::Invariant(invariant))) => {
                return Ok(Some(Verdict::Invariant(invariant)));
            }
            Ok(Some(Finding::Proof(proof))) => {
                return Ok(Some(Verdict::Derivable(proof_steps(store, proof))));
            }
            Ok(None) => return Ok(None),
            Err(_) => budget.poll()?,
        }
    }
}

fn descend(
    strategies: &mut VecDeque<(Descent, u64)>,
    budget: &mut Budget,
) -> Result<Option<Verdict>, Exhausted> {
    while let Some((mut strategy, steps)) = strategies.pop_front() {
        match budget.within(steps, |budget| strategy.run(budget)) {
            Ok(Some(lemmas)) => return Ok(Some(descent_verdict(lemmas))),
            Ok(None) | Err(Exhausted::Memory | Exhausted::Size) => {}
            Err(_) => {
                strategies.push_back((strategy, steps.saturating_mul(2)));
                budget.poll()?;
            }
        }
    }
    Ok(None)
}
