//! Whether a goal can be derived. One thread looks for a proof and another for a model, so the
//! answer does not depend on their speed. The proof may, as the search for an invariant can come
//! upon one too.

use pleach_automata::{Budget, Exhausted, Store, race};
use pleach_prover::{Proof, refute::Refuter};

use super::{
    Problem, Verdict,
    check::{is_verified, is_well_sorted},
    satisfy,
    task::{proof_steps, task},
};

/// Looks for a ground proof of a goal, and for a regular model in which none holds. Each search has
/// the whole budget. Given enough, a proof is found if there is one, and a model if the clauses are
/// in H1 or have a finite one. With a [signature](Problem::signature), a model may also be an
/// [invariant](Verdict::Invariant) over integers and measures. A problem that does not keep to its
/// signature, or has constraints without one, gets [`Verdict::Unknown`].
///
/// The problem is undecidable, so give the budget a limit: [`Budget::timeout`] for a duration,
/// [`Budget::until`] for a deadline, or [`Budget::steps`] for the same answer on every machine.
///
/// ```
/// use std::time::Duration;
///
/// use pleach_automata::{Budget, Exhausted, Store};
/// use pleach_solver::{ProblemBuilder, Verdict, decide};
///
/// let mut store = Store::new();
/// let mut builder = ProblemBuilder::new(&mut store);
/// let same = builder.relation("same");
/// let a = builder.constant("a");
/// let b = builder.constant("b");
/// let x = builder.variable();
/// builder.fact(same.of([&x, &x]));
/// builder.goal([same.of([&a, &b])]);
/// let problem = builder.build();
///
/// let one_minute = Budget::timeout(Duration::from_secs(60));
/// assert!(matches!(decide(&mut store, &problem, &one_minute), Verdict::Satisfiable(_)));
///
/// let no_time = Budget::timeout(Duration::ZERO);
/// let verdict = decide(&mut store, &problem, &no_time);
/// assert!(matches!(verdict, Verdict::Unknown(Some(Exhausted::Time))));
/// ```
pub fn decide(store: &mut Store, problem: &Problem, budget: &Budget) -> Verdict {
    if !is_well_sorted(problem) {
        return Verdict::Unknown(None);
    }
    let task = task(store, problem);
    let refute = |budget: &mut Budget| match Refuter::new(&task).run(budget) {
        Ok(proof) => Ok(proof.map(Found::Proof)),
        // There is no model to wait for.
        Err(Exhausted::Size) => Ok(Some(Found::Verdict(Verdict::Unknown(Some(Exhausted::Size))))),
        Err(exhausted) => Err(exhausted),
    };
    let satisfy = |budget: &mut Budget| {
        Ok(satisfy::search(store, problem, &task, budget)?.map(Found::Verdict))
    };
    match race(budget, refute, satisfy) {
        Ok(Some(Found::Verdict(verdict))) => verdict,
        Ok(Some(Found::Proof(proof))) => {
            let verdict = Verdict::Derivable(proof_steps(store, proof));
            match is_verified(store, problem, &verdict, &mut budget.clone()) {
                Ok(true) => verdict,
                outcome => {
                    debug_assert!(outcome.is_err(), "wrong evidence: {verdict:?}");
                    Verdict::Unknown(outcome.err())
                }
            }
        }
        Ok(None) => Verdict::Unknown(None),
        Err(exhausted) => Verdict::Unknown(Some(exhausted)),
    }
}

enum Found {
    Verdict(Verdict),
    /// It is not checked yet, as its integers need the store.
    Proof(Proof),
}
