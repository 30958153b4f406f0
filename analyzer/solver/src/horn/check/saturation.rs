//! Sets of clauses that are closed under resolution.
//!
//! Call a member *solved* if it has no selected atom. Take a derivation of a goal from members. Its
//! goal has a selected atom, so somewhere a selected atom is derived by a solved member. The member
//! that covers their resolvent takes the place of both, and the derivation shrinks. As that cannot
//! go on for ever, there is none.

use pleach_arithmetic::Formula;
use pleach_automata::{Budget, Exhausted};

use super::resolution::{Values, embed, is_instance, resolvent};
use crate::{HornClause, Problem, SelectedClause};

/// Whether the members cover each clause, and each resolvent of a solved member with a selected atom.
/// Constraints are taken to be true.
pub(super) fn is_saturation(
    problem: &Problem,
    members: &[SelectedClause],
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    let mut clauses = problem.clauses.iter().chain(members.iter().map(|member| &member.clause));
    if clauses.any(HornClause::mentions_sets) {
        return Ok(false);
    }
    for clause in &problem.clauses {
        if !is_covered(clause, members, budget)? {
            return Ok(false);
        }
    }
    for SelectedClause { clause, selected } in members {
        let position = match *selected {
            Some(position) if position < clause.body.len() => position,
            None if clause.head.is_some() => continue,
            _ => return Ok(false),
        };
        for solved in members.iter().filter(|member| member.selected.is_none()) {
            budget.spend(1)?;
            let premise = (&solved.clause, &Formula::TRUE);
            if let Some((result, _)) =
                resolvent((clause, &Formula::TRUE), position, premise, budget)?
                && !is_covered(&result, members, budget)?
            {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

/// Whether the clause is a tautology, or includes an instance of a member with the same head.
fn is_covered(
    clause: &HornClause,
    members: &[SelectedClause],
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    if clause.head.as_ref().is_some_and(|head| clause.body.contains(head)) {
        return Ok(true);
    }
    let atoms = Vec::from_iter(&clause.body);
    let mut instances = Vec::new();
    for SelectedClause { clause: member, .. } in members {
        budget.spend(1)?;
        let mut values = Values::default();
        let heads_match = match (&member.head, &clause.head) {
            (Some(general), Some(specific)) => is_instance(general, specific, &mut values),
            (general, specific) => general == specific,
        };
        if heads_match {
            embed(&member.body, &Formula::TRUE, &atoms, &values, &mut instances, budget)?;
        }
        if !instances.is_empty() {
            return Ok(true);
        }
    }
    Ok(false)
}
