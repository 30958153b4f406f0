//! SLD resolution with constraints (Jaffar and Lassez, "Constraint logic programming", 1987), by
//! iterative deepening on the cost of the whole derivation.
//!
//! An atom that only one rule fits goes first and costs little, as in Warren's Andorra principle.
//! So the search goes far where it need not guess, as when it runs a loop or evaluates a function.

use pleach_automata::{Budget, Exhausted, deep};

use super::{
    index::Candidates,
    rules::{Rule, Rules},
    store::{ConstraintStore, Disjunction},
    unify::{Bank, Placed},
    values::{self, Applied},
};

/// A guess between two rules costs as much as this many steps that are forced.
const COST_OF_GUESS: usize = 8;
/// The atom to unfold is chosen among this many.
const LOOKAHEAD: usize = 24;
/// Each level of the search holds its own list of atoms, so memory grows with the square of this.
const HIGHEST_LIMIT: usize = 40_000;
const MOST_OPEN_ATOMS: usize = 400;
/// What a level of the search costs, beside the terms that it visits.
const STEPS_PER_LEVEL: usize = 8;

/// Which of several equally constrained atoms is unfolded first.
#[derive(Clone, Copy)]
pub(super) enum Order {
    Oldest,
    Newest,
}

/// What is left to show.
#[derive(Clone, Default)]
struct Open<'a> {
    /// In the order in which they are preferred.
    atoms: Vec<Placed>,
    disjunctions: Vec<Disjunction<'a>>,
    /// The first variable not in use.
    free: u32,
}

pub(super) struct Unfolding<'a> {
    rules: &'a Rules,
    goal: usize,
    order: Order,
    /// On the cost of a derivation.
    limit: usize,
    increment: usize,
    /// Whether the limit has stopped the current pass anywhere.
    was_cut: bool,
    /// The rules applied in the current pass, and in the one before it.
    effort: u64,
    earlier_effort: u64,
    /// For each level, how many of its rules have failed. A pass resumes from here.
    path: Vec<usize>,
    applied: Vec<Applied<'a>>,
    store: ConstraintStore,
}

impl<'a> Unfolding<'a> {
    pub(super) fn new(rules: &'a Rules, goal: usize, order: Order) -> Self {
        Self {
            rules,
            goal,
            order,
            limit: 2 * COST_OF_GUESS,
            increment: COST_OF_GUESS,
            was_cut: false,
            effort: 0,
            earlier_effort: 0,
            path: Vec::new(),
            applied: Vec::new(),
            store: ConstraintStore::default(),
        }
    }

    /// Can be called again with a new budget. `None` if there is no derivation at any cost, and
    /// [`Exhausted::Memory`] if there is none that this search can hold.
    pub(super) fn run(
        &mut self,
        bank: &mut Bank,
        budget: &mut Budget,
    ) -> Result<Option<Vec<Rule>>, Exhausted> {
        loop {
            self.applied.clear();
            self.store = ConstraintStore::default();
            let goal = &self.rules[self.goal];
            let found = self.apply(bank, goal, None, &Open::default(), self.limit, budget)?;
            if found.is_some() || !self.was_cut {
                return Ok(found);
            }
            if self.limit >= HIGHEST_LIMIT {
                return Err(Exhausted::Memory);
            }
            self.deepen();
        }
    }

    /// Each pass should take a few times as long as the one before it.
    fn deepen(&mut self) {
        if self.effort < 2 * self.earlier_effort {
            self.increment = (2 * self.increment).min(self.limit / 2);
        } else if self.effort > 4 * self.earlier_effort {
            self.increment = (self.increment / 2).max(COST_OF_GUESS);
        }
        self.limit = (self.limit + self.increment).min(HIGHEST_LIMIT);
        self.earlier_effort = std::mem::take(&mut self.effort);
        self.was_cut = false;
    }

    /// Derives the atom by the rule, and then all that is open, for at most the allowance.
    fn apply(
        &mut self,
        bank: &mut Bank,
        rule: &'a Rule,
        atom: Option<Placed>,
        rest: &Open<'a>,
        allowance: usize,
        budget: &mut Budget,
    ) -> Result<Option<Vec<Rule>>, Exhausted> {
        // Each atom costs a step at the least.
        if rest.atoms.len() + rule.body.len() > allowance.min(MOST_OPEN_ATOMS) {
            self.was_cut = true;
            return Ok(None);
        }
        self.effort += 1;
        bank.charge(STEPS_PER_LEVEL, budget)?;
        let bindings = bank.mark();
        let constraints = self.store.mark();
        let offset = rest.free;
        let mut open = rest.clone();
        if self.fits(bank, (rule, offset), atom, &mut open.disjunctions, budget)?
            && self.store.propagate(bank, &mut open.disjunctions, budget)?
        {
            let position = match self.order {
                Order::Oldest => open.atoms.len(),
                Order::Newest => 0,
            };
            open.atoms.splice(position..position, rule.body.iter().map(|&atom| (atom, offset)));
            open.free += rule.variables;
            self.applied.push((rule, offset));
            if let Some(instances) = deep(|| self.prove(bank, open, allowance, budget))? {
                return Ok(Some(instances));
            }
            self.applied.pop();
        }
        bank.undo(bindings);
        self.store.undo(constraints);
        Ok(None)
    }

    fn prove(
        &mut self,
        bank: &mut Bank,
        mut open: Open<'a>,
        allowance: usize,
        budget: &mut Budget,
    ) -> Result<Option<Vec<Rule>>, Exhausted> {
        let Some((position, rules)) = self.choose(bank, &open, budget)? else {
            return values::instances(bank, &self.applied, budget);
        };
        let atom = open.atoms.remove(position);
        let guesses = rules.len().next_power_of_two().ilog2() as usize;
        let Some(allowance) = allowance.checked_sub((COST_OF_GUESS * guesses).max(1)) else {
            self.was_cut = true;
            return Ok(None);
        };
        let level = self.applied.len() - 1;
        if self.path.len() == level {
            self.path.push(0);
        }
        while let Some(&rule) = rules.get(self.path[level]) {
            let found =
                self.apply(bank, &self.rules[rule], Some(atom), &open, allowance, budget)?;
            if found.is_some() {
                return Ok(found);
            }
            self.path.truncate(level + 1);
            self.path[level] += 1;
        }
        self.path.truncate(level);
        Ok(None)
    }

    /// The position of the most constrained atom, and the rules that fit it, shortest first.
    fn choose(
        &mut self,
        bank: &mut Bank,
        open: &Open<'a>,
        budget: &mut Budget,
    ) -> Result<Option<(usize, Candidates)>, Exhausted> {
        let mut best: Option<(_, usize, Candidates)> = None;
        for (position, &atom) in open.atoms.iter().enumerate().take(LOOKAHEAD) {
            let rules = self.fitting_rules(bank, atom, open.free, budget)?;
            if rules.len() <= 1 {
                return Ok(Some((position, rules)));
            }
            let is_open = bank.open_args(atom) == bank.terms.args(atom.0).len();
            let rank = (is_open, rules.len());
            if best.as_ref().is_none_or(|(least, ..)| rank < *least) {
                best = Some((rank, position, rules));
            }
        }
        Ok(best.map(|(_, position, mut rules)| {
            rules.sort_unstable_by_key(|&rule| (self.rules[rule].body.len(), rule));
            (position, rules)
        }))
    }

    fn fitting_rules(
        &mut self,
        bank: &mut Bank,
        atom: Placed,
        offset: u32,
        budget: &mut Budget,
    ) -> Result<Candidates, Exhausted> {
        let mut fitting = self.rules.by_head.unifiable(bank, atom);
        if fitting.len() <= 1 {
            return Ok(fitting);
        }
        for number in std::mem::take(&mut fitting) {
            bank.charge(1, budget)?;
            let bindings = bank.mark();
            let constraints = self.store.mark();
            let rule = &self.rules[number];
            if self.fits(bank, (rule, offset), Some(atom), &mut Vec::new(), budget)? {
                fitting.push(number);
            }
            bank.undo(bindings);
            self.store.undo(constraints);
        }
        Ok(fitting)
    }

    /// Unifies the head with the atom and assumes the constraint. The caller undoes both.
    fn fits(
        &mut self,
        bank: &mut Bank,
        (rule, offset): Applied<'a>,
        atom: Option<Placed>,
        undecided: &mut Vec<Disjunction<'a>>,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        let mark = bank.mark();
        if let (Some(head), Some(atom)) = (rule.head, atom)
            && !bank.unify((head, offset), atom)
        {
            return Ok(false);
        }
        if !self.rules.have_constraints {
            return Ok(true);
        }
        self.store.follow_bindings(bank, mark, offset);
        Ok(self.store.assume(bank, (&rule.constraint, offset), undecided)
            && self.store.may_hold(budget)?)
    }
}
