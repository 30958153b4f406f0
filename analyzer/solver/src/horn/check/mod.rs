//! Verifies evidence before it is believed.
//!
//! The searches are in `pleach-prover` and in `finite`, and none of their code is used here. This
//! rests on the store for regular models, and on `is_certainly_unsatisfiable` for arithmetic, which
//! in turn verifies each lemma that it is offered.

mod descent;
mod invariant;
mod model;
mod proof;
mod resolution;
mod saturation;
mod sorts;

use pleach_arithmetic::Formula;
use pleach_automata::{Budget, Exhausted, Store};

pub(super) use self::sorts::is_well_sorted;
use super::{Problem, Verdict};

/// Whether the verdict's evidence shows it of a problem that is well sorted.
pub(super) fn is_verified(
    store: &mut Store,
    problem: &Problem,
    verdict: &Verdict,
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    match verdict {
        Verdict::Derivable(steps) => proof::is_proof(store.alphabet(), problem, steps, budget),
        Verdict::Satisfiable(model) => model::is_model(store, &problem.clauses, model, budget),
        Verdict::Invariant(invariant) => invariant::is_invariant(problem, invariant, budget),
        Verdict::Underivable(lemmas) => {
            let lemmas = lemmas.iter().map(|lemma| (lemma, const { &Formula::TRUE }));
            descent::is_descent(problem, &Vec::from_iter(lemmas), budget)
        }
        Verdict::Descent(lemmas) => {
            let lemmas = lemmas.iter().map(|it| (&it.lemma, &it.constraint));
            descent::is_descent(problem, &Vec::from_iter(lemmas), budget)
        }
        Verdict::Saturated(members) => saturation::is_saturation(problem, members, budget),
        Verdict::Unknown(_) => Ok(false),
    }
}
