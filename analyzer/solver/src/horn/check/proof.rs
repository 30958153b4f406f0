//! Ground proofs.

use pleach_arithmetic::{Linear, satisfy};
use pleach_automata::{Alphabet, Budget, Exhausted};

use super::{
    resolution::{Values, is_instance},
    sorts::{is_well_sorted_fact, numeral},
};
use crate::{HornClause, Problem, ProofStep};

/// Whether each step is a ground instance of an exact clause, resting on earlier steps, and the
/// last is a goal.
pub(super) fn is_proof(
    alphabet: &Alphabet,
    problem: &Problem,
    steps: &[ProofStep],
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    for (position, step) in steps.iter().enumerate() {
        let is_fact = step.fact.as_ref().is_none_or(|fact| {
            fact.variables().is_empty()
                && (problem.signature.is_empty()
                    || is_well_sorted_fact(alphabet, &problem.signature, fact))
        });
        if !is_fact || problem.approximate.contains(&step.clause) {
            return Ok(false);
        }
        let clause = problem.clauses.get(step.clause);
        let Some(values) = clause.and_then(|clause| instance(clause, step, &steps[..position]))
        else {
            return Ok(false);
        };
        let constraint = problem.constraint(step.clause).substitute(&mut |variable| {
            let value = values.get(&variable).and_then(|term| numeral(alphabet, term));
            value.map_or(Linear::variable(variable), Linear::from)
        });
        // What is left has only variables that no atom has. Values for them are tested, not trusted.
        if !constraint.is_true()
            && !satisfy(&constraint, budget)?.is_some_and(|values| constraint.holds(&values))
        {
            return Ok(false);
        }
    }
    Ok(steps.last().is_some_and(|last| last.fact.is_none()))
}

/// The substitution that turns the clause into the step's fact and those of its premises.
fn instance<'a>(
    clause: &HornClause,
    step: &'a ProofStep,
    earlier: &'a [ProofStep],
) -> Option<Values<'a>> {
    if clause.body.len() != step.premises.len() || clause.head.is_some() != step.fact.is_some() {
        return None;
    }
    let mut pairs = Vec::from_iter(clause.head.iter().zip(&step.fact));
    for (atom, &premise) in clause.body.iter().zip(&step.premises) {
        pairs.push((atom, earlier.get(premise)?.fact.as_ref()?));
    }
    let mut values = Values::default();
    pairs.into_iter().all(|(atom, fact)| is_instance(atom, fact, &mut values)).then_some(values)
}
