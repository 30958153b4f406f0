//! Finds values for the variables of a derivation whose rules have been chosen.

use pleach_arithmetic::{Formula, Linear, satisfy, system::Step};
use pleach_automata::{Budget, Exhausted, id};

use super::{
    proof,
    rules::{Rule, Rules},
    unify::Bank,
};
use crate::task::{Proof, Task};

/// A derivation is given up if it has more steps than this once none is shared.
const MOST_STEPS: usize = 200_000;
/// Renaming the variables of a constraint allocates.
pub(super) const STEPS_PER_CONSTRAINT: usize = 8;

/// A rule, and the offset of its variables.
pub(super) type Applied<'a> = (&'a Rule, u32);

/// Finds values for a derivation in which each [`Step::rule`] is the position of a clause. `None`
/// if there are none, or if it uses a clause that is not exact.
pub(crate) fn replay(
    task: &Task,
    steps: &[Step],
    budget: &mut Budget,
) -> Result<Option<Proof>, Exhausted> {
    let mut bank = Bank::new(task);
    let rules = Rules::new(&mut bank, task);
    // A step that is used twice may need other values each time, but is tried with the same first.
    let mut uses = vec![0; steps.len()];
    for &premise in steps.iter().flat_map(|step| &step.premises) {
        uses[premise] += 1;
    }
    let has_shared_steps = uses.iter().any(|&count| count > 1);
    for shares_values in [true, false] {
        bank.undo(0);
        if let Some(applied) = connect(&mut bank, &rules, steps, shares_values, budget)?
            && let Some(instances) = instances(&mut bank, &applied, budget)?
        {
            return proof::steps(&bank, &instances);
        }
        if !has_shared_steps {
            break;
        }
    }
    Ok(None)
}

/// Unifies each atom of a body with the head of its premise, from the goal down.
fn connect<'a>(
    bank: &mut Bank,
    rules: &'a Rules,
    steps: &[Step],
    shares_values: bool,
    budget: &mut Budget,
) -> Result<Option<Vec<Applied<'a>>>, Exhausted> {
    let Some(goal) = steps.len().checked_sub(1) else { return Ok(None) };
    let mut applied = Vec::new();
    let mut offsets = vec![None; steps.len()];
    let mut free = 0;
    let mut pending = vec![(goal, None)];
    while let Some((step, wanted)) = pending.pop() {
        bank.charge(1, budget)?;
        let Some(rule) = rules.at_position(steps[step].rule) else { return Ok(None) };
        let earlier = offsets[step].filter(|_| shares_values);
        let offset = earlier.unwrap_or(free);
        let fits = match (rule.head, wanted) {
            (Some(head), Some(wanted)) => bank.unify((head, offset), wanted),
            (None, None) => true,
            _ => false,
        };
        if !fits || rule.body.len() != steps[step].premises.len() {
            return Ok(None);
        }
        if earlier.is_some() {
            continue;
        }
        if applied.len() >= MOST_STEPS.max(steps.len()) {
            return Err(Exhausted::Size);
        }
        offsets[step] = Some(offset);
        applied.push((rule, offset));
        free += rule.variables;
        for (&premise, &atom) in steps[step].premises.iter().zip(&rule.body) {
            pending.push((premise, Some((atom, offset))));
        }
    }
    Ok(Some(applied))
}

/// Ground instances of the rules that extend the bindings and satisfy all constraints at once.
pub(super) fn instances(
    bank: &mut Bank,
    applied: &[Applied],
    budget: &mut Budget,
) -> Result<Option<Vec<Rule>>, Exhausted> {
    let mut parts = Vec::new();
    for &(rule, offset) in applied {
        budget.spend(STEPS_PER_CONSTRAINT * rule.constraint.constraints().count())?;
        parts.push(rule.constraint.substitute(&mut |variable| integer(bank, variable, offset)));
    }
    let formula = Formula::all(parts);
    if !formula.is_true() {
        let Some(valuation) = satisfy(&formula, budget)? else { return Ok(None) };
        for variable in formula.variables() {
            let number = bank.terms.number(valuation.of(variable));
            bank.assign(id(variable), number);
        }
    }
    Ok(Some(applied.iter().map(|&(rule, offset)| rule.ground(bank, offset)).collect()))
}

/// What an integer variable of a rule stands for under the bindings.
pub(super) fn integer(bank: &Bank, variable: usize, offset: u32) -> Linear {
    Linear::variable(bank.representative(id(variable) + offset) as usize)
}
