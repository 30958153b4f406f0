//! Resolution that copies nothing until a resolvent is asked for, and can be undone.

use pleach_arithmetic::{Conjunction, Constraint, Linear, Mark, Variable};
use pleach_automata::{Budget, Exhausted};

use super::{
    claim::{Cell, Claim, arguments, terms, write_apply},
    rules::{Rule, Rules},
};

/// Each unification can square the size of a claim. This many cells are the end.
const LARGEST_RESOLVENT: usize = 2000;
/// Renaming a constraint takes about this long.
const STEPS_PER_CONSTRAINT: usize = 4;

/// A term of a claim or of a rule, with a number that is added to its variables.
#[derive(Clone, Copy)]
pub(super) struct Term<'c> {
    pub cells: &'c [Cell],
    offset: usize,
}

impl Term<'_> {
    fn variable(self) -> Option<Variable> {
        Some(self.cells[0].as_variable()? + self.offset)
    }

    fn arguments(self) -> impl Iterator<Item = Self> {
        arguments(self.cells).map(move |cells| Self { cells, ..self })
    }
}

/// The atoms of a claim, or of the body of a rule that was applied with this offset.
pub(super) fn atoms(cells: &[Cell], offset: usize) -> impl Iterator<Item = Term<'_>> {
    terms(cells).map(move |cells| Term { cells, offset })
}

#[derive(Clone, Copy, Default)]
struct Slot<'c> {
    value: Option<Term<'c>>,
    /// Whether the arithmetic may know of this variable.
    is_constrained: bool,
}

/// A state to go back to.
#[derive(Clone, Copy)]
pub(super) struct Checkpoint {
    /// The offset of the next rule.
    pub variable_count: usize,
    trail: usize,
    mark: Mark,
}

/// The unifier and the constraints of the rules that have been applied to a claim.
pub(super) struct Resolver<'c> {
    claim: &'c Claim,
    slots: Vec<Slot<'c>>,
    /// The variables that have values, in the order in which they got them.
    trail: Vec<Variable>,
    arithmetic: Conjunction,
    equations: Vec<(Term<'c>, Term<'c>)>,
    /// The stack of the occurs check.
    pending: Vec<Term<'c>>,
}

impl<'c> Resolver<'c> {
    pub(super) fn new(claim: &'c Claim) -> Self {
        let mut resolver = Self {
            claim,
            slots: vec![Slot::default(); claim.variable_count],
            trail: Vec::new(),
            arithmetic: Conjunction::default(),
            equations: Vec::new(),
            pending: Vec::new(),
        };
        for constraint in &claim.constraints {
            resolver.assert(constraint);
        }
        resolver
    }

    pub(super) fn checkpoint(&mut self) -> Checkpoint {
        let mark = self.arithmetic.mark();
        Checkpoint { variable_count: self.slots.len(), trail: self.trail.len(), mark }
    }

    pub(super) fn undo(&mut self, checkpoint: Checkpoint) {
        self.unbind(checkpoint.trail, checkpoint.variable_count);
        self.arithmetic.undo(checkpoint.mark);
    }

    /// Whether the rule's head unifies with the atom. It changes nothing.
    pub(super) fn unifies(
        &mut self,
        atom: Term<'c>,
        rule: &'c Rule,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        let trail = self.trail.len();
        let variable_count = self.slots.len();
        let unifies = self.unify(atom, rule, budget)?;
        self.unbind(trail, variable_count);
        Ok(unifies)
    }

    /// Takes the atom to come from the rule. False if it cannot. The caller undoes it either way.
    pub(super) fn apply(
        &mut self,
        atom: Term<'c>,
        rule: &'c Rule,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        let trail = self.trail.len();
        let offset = self.slots.len();
        if !self.unify(atom, rule, budget)? {
            return Ok(false);
        }
        let mut constraints = Vec::new();
        for &variable in &self.trail[trail..] {
            if self.slots[variable].is_constrained {
                let value = Linear::variable(self.representative(variable));
                constraints.push(Constraint::Zero(&Linear::variable(variable) - &value));
            }
        }
        constraints.extend(self.renamed(&rule.constraints, offset));
        budget.spend(STEPS_PER_CONSTRAINT * constraints.len())?;
        for constraint in &constraints {
            self.assert(constraint);
        }
        Ok(constraints.is_empty() || self.arithmetic.may_hold(budget)?)
    }

    /// What each rule leaves of the claim, if it gives the atom at this position.
    pub(super) fn unfold(
        &mut self,
        selected: usize,
        rules: &'c Rules,
        budget: &mut Budget,
    ) -> Result<Vec<Claim>, Exhausted> {
        let mut others: Vec<_> = atoms(&self.claim.cells, 0).collect();
        let atom = others.remove(selected);
        let mut resolvents = Vec::new();
        for rule in rules.of(atom.cells) {
            let start = self.checkpoint();
            if self.apply(atom, rule, budget)? {
                let offset = start.variable_count;
                let mut cells = Vec::with_capacity(2 * self.claim.cells.len());
                for atom in others.iter().copied().chain(atoms(&rule.body, offset)) {
                    self.write(atom, &mut cells)?;
                }
                budget.spend(cells.len() / 2)?;
                let own = self.renamed(&self.claim.constraints, 0);
                let constraints: Vec<_> =
                    own.chain(self.renamed(&rule.constraints, offset)).collect();
                resolvents.push(Claim::new(terms(&cells), &constraints, budget)?);
            }
            self.undo(start);
        }
        Ok(resolvents)
    }

    fn unify(
        &mut self,
        atom: Term<'c>,
        rule: &'c Rule,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        budget.spend(1)?;
        // Most rules fail at the root of an argument.
        for (own, other) in atom.arguments().zip(arguments(&rule.head)) {
            if let Some(symbol) = other[0].symbol()
                && self.value(own).cells[0].symbol().is_some_and(|own| own != symbol)
            {
                return Ok(false);
            }
        }
        let offset = self.slots.len();
        budget.spend(rule.variable_count / 8)?;
        self.slots.resize(offset + rule.variable_count, Slot::default());
        self.equations.clear();
        self.equations.push((atom, Term { cells: &rule.head, offset }));
        while let Some((left, right)) = self.equations.pop() {
            budget.spend(1)?;
            let left = self.value(left);
            let right = self.value(right);
            // The newer variable gets the value, as the arithmetic seldom knows of it.
            let (variable, value) = match (left.variable(), right.variable()) {
                (Some(x), Some(y)) if x == y => continue,
                (Some(x), y) if y.is_none_or(|y| y < x) => (x, right),
                (_, Some(y)) => (y, left),
                _ if left.cells[0].symbol() == right.cells[0].symbol() => {
                    self.equations.extend(left.arguments().zip(right.arguments()));
                    continue;
                }
                _ => return Ok(false),
            };
            if value.cells.len() > 1 && self.occurs(variable, value, budget)? {
                return Ok(false);
            }
            self.slots[variable].value = Some(value);
            self.trail.push(variable);
        }
        Ok(true)
    }

    fn occurs(
        &mut self,
        variable: Variable,
        term: Term<'c>,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        self.pending.clear();
        self.pending.push(term);
        while let Some(Term { cells, offset }) = self.pending.pop() {
            budget.spend(1 + cells.len() / 8)?;
            for other in cells.iter().filter_map(|cell| cell.as_variable()) {
                if other + offset == variable {
                    return Ok(true);
                }
                self.pending.extend(self.slots[other + offset].value);
            }
        }
        Ok(false)
    }

    fn unbind(&mut self, trail: usize, variable_count: usize) {
        for variable in self.trail.drain(trail..) {
            self.slots[variable].value = None;
        }
        self.slots.truncate(variable_count);
    }

    fn assert(&mut self, constraint: &Constraint) {
        for variable in constraint.term().variables() {
            self.slots[variable].is_constrained = true;
        }
        self.arithmetic.assert(constraint);
    }

    /// The term itself, unless it is a variable that has a value.
    fn value(&self, mut term: Term<'c>) -> Term<'c> {
        while let Some(value) = term.variable().and_then(|variable| self.slots[variable].value) {
            term = value;
        }
        term
    }

    /// An integer variable can only be bound to another.
    fn representative(&self, variable: Variable) -> Variable {
        let value = self.slots[variable].value.and_then(|value| self.value(value).variable());
        value.unwrap_or(variable)
    }

    fn renamed(
        &self,
        constraints: &[Constraint],
        offset: usize,
    ) -> impl Iterator<Item = Constraint> {
        let mut rename = move |variable| Linear::variable(self.representative(variable + offset));
        constraints.iter().map(move |constraint| constraint.substitute(&mut rename))
    }

    fn write(&self, term: Term<'c>, cells: &mut Vec<Cell>) -> Result<(), Exhausted> {
        if cells.len() > LARGEST_RESOLVENT {
            return Err(Exhausted::Size);
        }
        let term = self.value(term);
        match term.cells[0] {
            Cell::Variable(variable) => {
                cells.push(Cell::variable(variable as Variable + term.offset));
                Ok(())
            }
            Cell::Apply(symbol, _) => write_apply(symbol, cells, |cells| {
                term.arguments().try_for_each(|argument| self.write(argument, cells))
            }),
        }
    }
}

/// False only if the constraints have no solution.
pub(super) fn is_consistent(
    constraints: &[Constraint],
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    let mut arithmetic = Conjunction::default();
    for constraint in constraints {
        arithmetic.assert(constraint);
    }
    arithmetic.may_hold(budget)
}
