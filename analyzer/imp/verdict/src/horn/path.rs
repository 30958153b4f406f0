//! One path through some code, run on symbols.

use pleach_automata::{Budget, Exhausted, IntSet, Interval, Symbol, deep};
use pleach_lang::code::Register;
use pleach_solver::{Formula, Integer, Linear};

use super::rules::{Atom, Conditions, Root, Rule, Term, Variable};

/// Copying a node of a term allocates.
const STEPS_PER_NODE: usize = 4;

/// The methods that give `bool` say whether the path is still possible.
#[derive(Clone, Debug, Default)]
pub(super) struct Path {
    /// The cut at which it starts.
    pub(super) from: Option<Atom>,
    /// `None` if unassigned.
    pub(super) registers: Vec<Option<Term>>,
    /// What the function will return, if that is wanted.
    pub(super) result: Option<Term>,
    pub(super) conditions: Conditions,
    /// The constructors that have been applied on it.
    pub(super) constructions: usize,
    bindings: Vec<Option<Term>>,
    /// What is known of some linear terms, as the conjuncts also say.
    ranges: Vec<(Linear, IntSet)>,
}

impl Path {
    /// About what a copy of it costs.
    pub(super) fn size(&self) -> usize {
        let Conditions { atoms, conjuncts, excluded, .. } = &self.conditions;
        self.registers.len() + self.bindings.len() + atoms.len() + conjuncts.len() + excluded.len()
    }

    pub(super) fn read(&self, register: Register) -> Term {
        self.registers[register.index()].clone().expect("code assigns or requires every operand")
    }

    pub(super) fn write(&mut self, register: Register, value: Term) {
        self.registers[register.index()] = Some(value);
    }

    pub(super) fn fresh(&mut self) -> Term {
        self.bindings.push(None);
        Term::Variable(self.bindings.len() - 1)
    }

    pub(super) fn fresh_number(&mut self) -> Linear {
        self.bindings.push(None);
        Linear::variable(self.bindings.len() - 1)
    }

    /// The term, or what it has been bound to.
    pub(super) fn resolve(&self, term: &Term) -> Term {
        let mut term = term;
        while let Term::Variable(variable) = term
            && let Some(bound) = &self.bindings[*variable]
        {
            term = bound;
        }
        term.clone()
    }

    pub(super) fn assume(&mut self, formula: Formula) -> bool {
        for conjunct in formula.conjuncts() {
            if conjunct.is_false() || self.conditions.conjuncts.contains(&!conjunct.clone()) {
                return false;
            }
            if !self.conditions.conjuncts.contains(conjunct) {
                self.conditions.conjuncts.push(conjunct.clone());
            }
        }
        true
    }

    pub(super) fn assume_within(&mut self, number: &Linear, ints: &IntSet) -> bool {
        let known = self.range(number);
        if known.is_subset(ints) {
            return true;
        }
        let narrowed = known.intersection(ints);
        let is_possible = !narrowed.is_empty() && self.assume(membership(number, ints));
        self.ranges.push((number.clone(), narrowed));
        is_possible
    }

    pub(super) fn range(&self, number: &Linear) -> IntSet {
        let latest = self.ranges.iter().rfind(|(known, _)| known == number);
        latest.map_or_else(IntSet::all, |(_, ints)| ints.clone())
    }

    /// Takes the term to be an integer.
    pub(super) fn as_number(&mut self, term: &Term) -> Option<Linear> {
        match self.resolve(term) {
            Term::Number(number) => Some(number),
            Term::Apply(..) => None,
            Term::Variable(variable) => {
                let number = self.fresh_number();
                self.bind(variable, Term::Number(number.clone())).then_some(number)
            }
        }
    }

    /// Takes the term to have this root, and gives its arguments.
    pub(super) fn take_apart(
        &mut self,
        term: &Term,
        root: Symbol,
        arity: usize,
    ) -> Option<Vec<Term>> {
        match self.resolve(term) {
            Term::Apply(symbol, args) if symbol == root => Some(args.to_vec()),
            Term::Apply(..) | Term::Number(_) => None,
            Term::Variable(variable) => {
                let args = Vec::from_iter((0..arity).map(|_| self.fresh()));
                self.bind(variable, Term::Apply(root, args[..].into())).then_some(args)
            }
        }
    }

    /// Takes the term to have another root.
    pub(super) fn exclude(&mut self, term: &Term, root: Root) -> bool {
        match self.resolve(term) {
            Term::Number(_) => root != Root::Integer,
            Term::Apply(symbol, _) => root != Root::Symbol(symbol),
            Term::Variable(variable) => {
                if !self.conditions.excluded.contains(&(variable, root)) {
                    self.conditions.excluded.push((variable, root));
                }
                true
            }
        }
    }

    pub(super) fn unify(
        &mut self,
        left: &Term,
        right: &Term,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        let mut pending = vec![(left.clone(), right.clone())];
        while let Some((left, right)) = pending.pop() {
            budget.spend(STEPS_PER_NODE)?;
            let is_possible = match (self.resolve(&left), self.resolve(&right)) {
                (Term::Variable(first), Term::Variable(second)) if first == second => true,
                (Term::Variable(variable), term) | (term, Term::Variable(variable)) => {
                    !self.occurs(variable, &term, budget)? && self.bind(variable, term)
                }
                (Term::Number(left), Term::Number(right)) => {
                    self.assume(Formula::equal(&left, &right))
                }
                (Term::Apply(first, lefts), Term::Apply(second, rights)) => {
                    pending.extend(lefts.iter().cloned().zip(rights.iter().cloned()));
                    first == second
                }
                _ => false,
            };
            if !is_possible {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Adds the paths on which the terms differ.
    pub(super) fn separate(
        mut self,
        left: &Term,
        right: &Term,
        paths: &mut Vec<Self>,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        budget.spend(STEPS_PER_NODE + self.size())?;
        let is_possible = match (self.resolve(left), self.resolve(right)) {
            (Term::Number(left), Term::Number(right)) => {
                self.assume(!Formula::equal(&left, &right))
            }
            (Term::Apply(first, lefts), Term::Apply(second, rights)) if first == second => {
                for (left, right) in lefts.iter().zip(rights.iter()) {
                    deep(|| self.clone().separate(left, right, paths, budget))?;
                }
                false
            }
            (variable @ Term::Variable(_), Term::Apply(symbol, args))
            | (Term::Apply(symbol, args), variable @ Term::Variable(_)) => {
                let mut alike = self.clone();
                if !args.is_empty() && alike.take_apart(&variable, symbol, args.len()).is_some() {
                    let other = Term::Apply(symbol, args);
                    alike.conditions.different.push([variable.clone(), other]);
                    paths.push(alike);
                }
                self.exclude(&variable, Root::Symbol(symbol))
            }
            (variable @ Term::Variable(_), other) | (other, variable @ Term::Variable(_)) => {
                let may_differ = variable != other;
                self.conditions.different.push([variable, other]);
                may_differ
            }
            _ => true,
        };
        if is_possible {
            paths.push(self);
        }
        Ok(())
    }

    /// The rule for the path, with all bindings applied. `None` if two terms that must differ are the same.
    pub(super) fn finish(
        self,
        to: Option<Atom>,
        is_approach: bool,
        budget: &mut Budget,
    ) -> Result<Option<Rule>, Exhausted> {
        let mut conditions = Conditions::default();
        for atom in &self.conditions.atoms {
            conditions.atoms.push(self.expand_atom(atom, budget)?);
        }
        for term in &self.conditions.open {
            conditions.open.push(self.expand(term, budget)?);
        }
        for [left, right] in &self.conditions.different {
            let pair = [self.expand(left, budget)?, self.expand(right, budget)?];
            if pair[0] == pair[1] {
                return Ok(None);
            }
            conditions.different.push(pair);
        }
        let from = self.from.as_ref().map(|atom| self.expand_atom(atom, budget)).transpose()?;
        let to = to.map(|atom| self.expand_atom(&atom, budget)).transpose()?;
        conditions.conjuncts = self.conditions.conjuncts;
        conditions.excluded = self.conditions.excluded;
        Ok(Some(Rule { from, conditions, to, is_approach }))
    }

    fn expand_atom(&self, atom: &Atom, budget: &mut Budget) -> Result<Atom, Exhausted> {
        let args = atom.args.iter().map(|arg| self.expand(arg, budget));
        Ok(Atom { relation: atom.relation, args: args.collect::<Result<_, _>>()? })
    }

    fn expand(&self, term: &Term, budget: &mut Budget) -> Result<Term, Exhausted> {
        budget.spend(STEPS_PER_NODE)?;
        match self.resolve(term) {
            Term::Apply(symbol, args) => {
                let args = args.iter().map(|arg| deep(|| self.expand(arg, budget)));
                Ok(Term::Apply(symbol, args.collect::<Result<_, _>>()?))
            }
            leaf => Ok(leaf),
        }
    }

    /// What was excluded for the variable is now excluded for the term.
    fn bind(&mut self, variable: Variable, term: Term) -> bool {
        let excluded = self.conditions.excluded.extract_if(.., |(other, _)| *other == variable);
        let roots = Vec::from_iter(excluded.map(|(_, root)| root));
        let is_possible = roots.into_iter().all(|root| self.exclude(&term, root));
        self.bindings[variable] = Some(term);
        is_possible
    }

    fn occurs(
        &self,
        variable: Variable,
        term: &Term,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        let mut pending = vec![term.clone()];
        while let Some(term) = pending.pop() {
            budget.spend(1)?;
            match self.resolve(&term) {
                Term::Variable(other) if other == variable => return Ok(true),
                Term::Apply(_, args) => pending.extend(args.iter().cloned()),
                Term::Variable(_) | Term::Number(_) => {}
            }
        }
        Ok(false)
    }
}

fn membership(number: &Linear, ints: &IntSet) -> Formula {
    let mut cases = Vec::new();
    for &Interval { low, high } in ints.intervals() {
        let mut bounds = Vec::new();
        if low != Interval::BELOW {
            bounds.push(Formula::at_most(&integer(low).into(), number));
        }
        if high != Interval::ABOVE {
            bounds.push(Formula::at_most(number, &integer(high).into()));
        }
        cases.push(Formula::all(bounds));
    }
    Formula::any(cases)
}

/// The bound of an interval, which may lie just outside 64 bits.
pub(super) fn integer(bound: i128) -> Integer {
    let nearest = bound.clamp(i64::MIN.into(), i64::MAX.into());
    &Integer::from(nearest as i64) + &Integer::from((bound - nearest) as i64)
}
