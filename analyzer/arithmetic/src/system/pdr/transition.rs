//! Rules in the form in which the search uses them.

use crate::{Constraint, Formula, Linear, Valuation, project};
use pleach_automata::{Budget, Exhausted};

use super::{cube::Cube, summary::Level};
use crate::system::{Call, Rule};

/// Substituting into a constraint allocates about once.
pub(super) const STEPS_PER_CONSTRAINT: usize = 10;

/// A rule whose equations have been solved, so that copies of a variable cost the solver nothing.
pub(super) struct Transition {
    pub(super) head: Atom,
    pub(super) body: Vec<Atom>,
    pub(super) constraint: Formula,
    variables: usize,
}

/// A relation applied to terms.
pub(super) struct Atom {
    pub(super) relation: usize,
    args: Vec<Linear>,
    /// Whether it closes a cycle of relations. Only such a call lowers the level, so a long chain of
    /// relations needs no more levels than a short one.
    pub(super) is_recursive: bool,
}

impl Transition {
    /// `head` stands in for the rule's, which a goal lacks. Callees have lower ranks, except on cycles.
    pub(super) fn new(
        rule: &Rule,
        head: usize,
        ranks: &[usize],
        budget: &mut Budget,
    ) -> Result<Self, Exhausted> {
        let (values, constraint) = solve_equations(rule, budget)?;
        let atom = |call: &Call| Atom {
            relation: call.relation,
            args: call.args.iter().map(|&variable| values[variable].clone()).collect(),
            is_recursive: ranks[call.relation] >= ranks[head],
        };
        let goal = Call { relation: head, args: Vec::new() };
        Ok(Self {
            head: atom(rule.head.as_ref().unwrap_or(&goal)),
            body: rule.body.iter().map(atom).collect(),
            constraint,
            variables: rule.variables,
        })
    }

    /// A cube around the atom's value, at each point of which the rule's constraint and the
    /// conditions can be satisfied, as they are by the valuation.
    pub(super) fn project(
        &self,
        conditions: Vec<Formula>,
        onto: &Atom,
        valuation: &Valuation,
        budget: &mut Budget,
    ) -> Result<Cube, Exhausted> {
        let mut constraints = self.constraint.implicant(valuation);
        constraints.extend(Formula::all(conditions).implicant(valuation));
        let mut extended = valuation.clone();
        for (position, arg) in onto.args.iter().enumerate() {
            let variable = self.variables + position;
            extended.set(variable, arg.value(valuation));
            constraints.push(Constraint::Zero(arg - &Linear::variable(variable)));
        }
        budget.spend(STEPS_PER_CONSTRAINT * constraints.len() * (4 + constraints.len() / 8))?;
        let projection = project(&constraints, &extended, &|variable| variable >= self.variables);
        let position = &mut |variable| Linear::variable(variable - self.variables);
        Ok(Cube::new(projection.iter().map(|constraint| constraint.substitute(position))))
    }
}

impl Atom {
    /// What a formula about the relation's arguments says of the rule's variables.
    pub(super) fn instantiate(&self, formula: &Formula) -> Formula {
        formula.substitute(&mut |position| self.args[position].clone())
    }

    /// Like [`Atom::instantiate`], for one constraint.
    pub(super) fn literal(&self, constraint: &Constraint) -> Formula {
        constraint.substitute(&mut |position| self.args[position].clone()).into()
    }

    /// The values of the arguments.
    pub(super) fn point(&self, valuation: &Valuation) -> Valuation {
        self.args.iter().map(|arg| arg.value(valuation)).collect()
    }

    /// The level of this call, in a rule that is applied at the given one.
    pub(super) fn level_below(&self, level: Level) -> Level {
        level - Level::from(self.is_recursive)
    }

    /// The highest level of the rule at which a lemma of this call applies.
    pub(super) fn level_above(&self, level: Level) -> Level {
        level.saturating_add(Level::from(self.is_recursive))
    }
}

/// A term for each variable, and what is left of the constraint.
fn solve_equations(rule: &Rule, budget: &mut Budget) -> Result<(Vec<Linear>, Formula), Exhausted> {
    let mut values: Vec<Linear> = (0..rule.variables).map(Linear::variable).collect();
    for conjunct in rule.constraint.conjuncts() {
        let Formula::Atom(Constraint::Zero(term)) = conjunct else { continue };
        let term = term.substitute(&mut |variable| values[variable].clone());
        let unit = term.terms().iter().rfind(|(_, coefficient)| coefficient.abs().is_one());
        let Some((variable, sign)) = unit else { continue };
        budget.spend(STEPS_PER_CONSTRAINT + values.len() / 4)?;
        for value in &mut values {
            if let Some(coefficient) = value.coefficient(*variable) {
                *value = value.plus_multiple(&-(coefficient * sign), &term);
            }
        }
    }
    let constraint = rule.constraint.substitute(&mut |variable| values[variable].clone());
    Ok((values, constraint))
}
