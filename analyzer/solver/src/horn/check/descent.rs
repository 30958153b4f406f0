//! Proofs by infinite descent.
//!
//! Suppose that some lemma had an instance that holds, and take the one whose atoms have the
//! smallest derivations. The last clause in the derivation of its selected atom gives a resolvent
//! that holds with smaller derivations. If that includes an instance of a lemma, there is a
//! contradiction. So no lemma holds, and neither does a goal that includes one.

use pleach_arithmetic::{Formula, is_certainly_unsatisfiable};
use pleach_automata::{Budget, Exhausted};

use super::resolution::{Values, embed, resolvent};
use crate::{Atom, HornClause, Lemma, Problem};

/// Whether the lemmas cover every goal, and every unfolding of their own selected atoms.
pub(super) fn is_descent(
    problem: &Problem,
    lemmas: &[(&Lemma, &Formula)],
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    if problem.clauses.iter().any(HornClause::mentions_sets) {
        return Ok(false);
    }
    for (position, clause) in problem.clauses.iter().enumerate() {
        if clause.head.is_none()
            && !is_covered(&clause.body, problem.constraint(position), lemmas, budget)?
        {
            return Ok(false);
        }
    }
    for &(lemma, constraint) in lemmas {
        if lemma.selected >= lemma.atoms.len() {
            return Ok(false);
        }
        let goal = HornClause { head: None, body: lemma.atoms.clone() };
        for (position, clause) in problem.clauses.iter().enumerate() {
            budget.spend(1)?;
            let premise = (clause, problem.constraint(position));
            if let Some((claim, condition)) =
                resolvent((&goal, constraint), lemma.selected, premise, budget)?
                && !is_covered(&claim.body, &condition, lemmas, budget)?
            {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

/// Whether each solution of the condition makes the claim include an instance of some lemma.
fn is_covered(
    claim: &[Atom],
    condition: &Formula,
    lemmas: &[(&Lemma, &Formula)],
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    let atoms = Vec::from_iter(claim);
    let mut cases = Vec::new();
    for &(lemma, constraint) in lemmas {
        budget.spend(1)?;
        if lemma.atoms.len() <= atoms.len() {
            embed(&lemma.atoms, constraint, &atoms, &Values::default(), &mut cases, budget)?;
        }
        if cases.last().is_some_and(Formula::is_true) {
            return Ok(true);
        }
    }
    let uncovered = Formula::all([condition.clone(), !Formula::any(cases)]);
    is_certainly_unsatisfiable(&uncovered, budget)
}
