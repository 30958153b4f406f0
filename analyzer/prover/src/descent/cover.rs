//! Whether one claim follows from another, because it includes an instance of it.

use pleach_arithmetic::{Conjunction, Constraint, Linear, Variable};
use pleach_automata::{Budget, Exhausted, deep};

use super::{
    claim::{Cell, Claim},
    rules::negations,
};

/// Renaming and normalising a constraint take about this long.
const STEPS_PER_INSTANCE: usize = 10;

/// A claim, made ready to be compared with many others.
pub(super) struct Target<'c> {
    claim: &'c Claim,
    /// Each with whether the embedding so far uses it.
    atoms: Vec<(&'c [Cell], bool)>,
    /// Of the general claim's variables. They are numbered in the order in which they get one.
    values: Vec<&'c [Cell]>,
    arithmetic: Option<Conjunction>,
}

impl<'c> Target<'c> {
    pub(super) fn new(claim: &'c Claim) -> Self {
        let atoms = claim.atoms().map(|atom| (atom, false)).collect();
        Self { claim, atoms, values: Vec::new(), arithmetic: None }
    }

    pub(super) fn follows_from(
        &mut self,
        general: &Claim,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        self.embeds(general, budget, &mut |target, budget| {
            for constraint in &general.constraints {
                if !target.entails(constraint, budget)? {
                    return Ok(false);
                }
            }
            Ok(true)
        })
    }

    /// Whether `accept` takes some one-to-one embedding of the general claim's atoms.
    pub(super) fn embeds(
        &mut self,
        general: &Claim,
        budget: &mut Budget,
        accept: &mut impl FnMut(&mut Self, &mut Budget) -> Result<bool, Exhausted>,
    ) -> Result<bool, Exhausted> {
        if general.features & !self.claim.features != 0
            || general.cells.len() > self.claim.cells.len()
        {
            return Ok(false);
        }
        self.values.clear();
        self.extend(&general.cells, budget, accept)
    }

    /// Whether the instance of a constraint of the general claim holds, under the embedding.
    pub(super) fn entails(
        &mut self,
        general: &Constraint,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        budget.spend(STEPS_PER_INSTANCE)?;
        let instance = general.substitute(&mut |variable| self.image(variable));
        let instance = match instance.normalised() {
            Ok(instance) => instance,
            Err(truth) => return Ok(truth),
        };
        let known = &self.claim.constraints;
        if known.contains(&instance) {
            return Ok(true);
        }
        let is_known = |variable| known.iter().any(|it| it.term().coefficient(variable).is_some());
        if !instance.term().variables().all(is_known) {
            return Ok(false);
        }
        let Some(negations) = negations(&instance) else { return Ok(false) };
        let arithmetic = self.arithmetic.get_or_insert_with(|| {
            let mut arithmetic = Conjunction::default();
            known.iter().for_each(|constraint| arithmetic.assert(constraint));
            arithmetic
        });
        for negation in &negations {
            let mark = arithmetic.mark();
            arithmetic.assert(negation);
            let may_fail = arithmetic.may_hold(budget)?;
            arithmetic.undo(mark);
            if may_fail {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// What the embedding makes of an integer variable.
    pub(super) fn image(&self, variable: Variable) -> Linear {
        Linear::variable(self.values[variable][0].as_variable().expect("an integer is a variable"))
    }

    fn extend(
        &mut self,
        general: &[Cell],
        budget: &mut Budget,
        accept: &mut impl FnMut(&mut Self, &mut Budget) -> Result<bool, Exhausted>,
    ) -> Result<bool, Exhausted> {
        let Some(root) = general.first() else { return accept(self, budget) };
        let (first, rest) = general.split_at(root.span());
        let known = self.values.len();
        budget.spend(1 + self.atoms.len() / 8)?;
        for position in 0..self.atoms.len() {
            let (atom, is_used) = self.atoms[position];
            if is_used || atom[0].symbol() != root.symbol() {
                continue;
            }
            budget.spend(1 + first.len() / 8)?;
            if self.matches(first, atom) {
                self.atoms[position].1 = true;
                let is_found = deep(|| self.extend(rest, budget, accept))?;
                self.atoms[position].1 = false;
                if is_found {
                    return Ok(true);
                }
            }
            self.values.truncate(known);
        }
        Ok(false)
    }

    fn matches(&mut self, general: &[Cell], mut specific: &'c [Cell]) -> bool {
        for cell in general {
            let Some(variable) = cell.as_variable() else {
                if cell.symbol() != specific[0].symbol() {
                    return false;
                }
                specific = &specific[1..];
                continue;
            };
            let (term, rest) = specific.split_at(specific[0].span());
            match self.values.get(variable) {
                None => self.values.push(term),
                Some(&value) if value == term => {}
                Some(_) => return false,
            }
            specific = rest;
        }
        true
    }
}
