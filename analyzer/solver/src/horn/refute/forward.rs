//! Positive hyperresolution: the given-clause loop on facts with variables.

use std::{cmp::Reverse, collections::BinaryHeap};

use pleach_automata::{Budget, Exhausted, deep, id};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{
    Rule,
    index::Index,
    terms::{Bank, Root, TermId},
};

/// Every so many turns the oldest fact is taken instead of the lightest, which keeps it fair.
const TURNS_BY_WEIGHT: usize = 6;

/// A rule, and the fact that matched each atom of its body.
type Reason = (usize, SmallVec<[u32; 4]>);

struct Fact {
    term: TermId,
    reason: Reason,
    is_done: bool,
}

pub(super) struct Forward<'a> {
    rules: &'a [Rule],
    /// Each atom of each body, as a rule and a position, and an index of them.
    triggers: Vec<(usize, usize)>,
    by_atom: Option<Index>,
    /// The relations that some body has beside another atom. Only their facts are looked up later.
    joined: FxHashSet<Root>,
    facts: Vec<Fact>,
    known: FxHashSet<TermId>,
    general: Index,
    active: Index,
    lightest: BinaryHeap<Reverse<(u32, usize)>>,
    oldest: usize,
    turns: usize,
    /// The fact whose turn was cut short by the budget.
    current: Option<usize>,
    goal: Option<Reason>,
}

impl<'a> Forward<'a> {
    pub(super) fn new(rules: &'a [Rule]) -> Self {
        let triggers = rules
            .iter()
            .enumerate()
            .flat_map(|(number, rule)| (0..rule.body.len()).map(move |at| (number, at)))
            .collect();
        let (joined, facts, known, lightest) = Default::default();
        Self {
            rules,
            triggers,
            by_atom: None,
            joined,
            facts,
            known,
            general: Index::new(),
            active: Index::new(),
            lightest,
            oldest: 0,
            turns: 0,
            current: None,
            goal: None,
        }
    }

    /// Can be called again with a new budget. `None` if all facts have been derived and no goal.
    pub(super) fn run(
        &mut self,
        bank: &mut Bank,
        budget: &mut Budget,
    ) -> Result<Option<Vec<Rule>>, Exhausted> {
        bank.undo(0);
        let by_atom = self.by_atom.take().unwrap_or_else(|| self.start(bank));
        let outcome = self.saturate(bank, &by_atom, budget);
        self.by_atom = Some(by_atom);
        outcome.map(|()| self.goal.clone().map(|goal| self.instances(bank, goal)))
    }

    fn start(&mut self, bank: &mut Bank) -> Index {
        let mut by_atom = Index::new();
        for (entry, &(rule, at)) in self.triggers.iter().enumerate() {
            let body = &self.rules[rule].body;
            by_atom.insert(bank, (body[at], 0), entry);
            self.joined.extend((body.len() > 1).then(|| bank.root(body[at])));
        }
        (0..self.rules.len())
            .filter(|&rule| self.rules[rule].body.is_empty())
            .for_each(|rule| self.conclude(bank, (rule, SmallVec::new())));
        by_atom
    }

    fn saturate(
        &mut self,
        bank: &mut Bank,
        by_atom: &Index,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        while self.goal.is_none() {
            let Some(given) = self.current.or_else(|| self.select(bank)) else { break };
            self.current = Some(given);
            let term = self.facts[given].term;
            for trigger in by_atom.candidates(bank, (term, 0), true) {
                let (number, at) = self.triggers[trigger];
                let rule = &self.rules[number];
                if bank.unify((rule.body[at], 0), (term, rule.variables)) {
                    let mut reason = (number, SmallVec::from_elem(u32::MAX, rule.body.len()));
                    reason.1[at] = id(given);
                    self.join(bank, &mut reason, rule.variables + bank.variables(term), budget)?;
                }
                bank.undo(0);
            }
            self.current = None;
            budget.spend(if bank.is_full() {
                usize::MAX
            } else {
                1 + std::mem::take(&mut bank.work)
            })?;
        }
        Ok(())
    }

    /// The next fact that no other subsumes, made active.
    fn select(&mut self, bank: &mut Bank) -> Option<usize> {
        loop {
            self.turns += 1;
            while self.facts.get(self.oldest)?.is_done {
                self.oldest += 1;
            }
            let given = if self.turns.is_multiple_of(TURNS_BY_WEIGHT) {
                self.oldest
            } else {
                self.lightest.pop()?.0.1
            };
            let term = self.facts[given].term;
            if !std::mem::replace(&mut self.facts[given].is_done, true)
                && !self.is_subsumed(bank, term)
            {
                if self.joined.contains(&bank.root(term)) {
                    self.active.insert(bank, (term, 0), given);
                }
                return Some(given);
            }
        }
    }

    /// Matches the atoms that have no fact yet, the most instantiated first. `free` is the first
    /// variable not in use.
    fn join(
        &mut self,
        bank: &mut Bank,
        reason: &mut Reason,
        free: u32,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        budget.spend(if bank.is_full() {
            usize::MAX
        } else {
            1 + std::mem::take(&mut bank.work)
        })?;
        let body = &self.rules[reason.0].body;
        let open_args = |&at: &usize| {
            bank.args(body[at])
                .iter()
                .filter(|&&arg| matches!(bank.root(bank.resolve((arg, 0)).0), Root::Variable(_)))
                .count()
        };
        let unmatched = || (0..body.len()).filter(|&at| reason.1[at] == u32::MAX);
        let Some(at) = unmatched()
            .take(2)
            .find(|at| open_args(at) == 0)
            .or_else(|| unmatched().min_by_key(open_args))
        else {
            self.conclude(bank, reason.clone());
            return Ok(());
        };
        for fact in self.active.candidates(bank, (body[at], 0), true) {
            let (term, mark) = (self.facts[fact].term, bank.mark());
            if self.goal.is_none() && bank.unify((body[at], 0), (term, free)) {
                reason.1[at] = id(fact);
                deep(|| self.join(bank, reason, free + bank.variables(term), budget))?;
            }
            bank.undo(mark);
        }
        reason.1[at] = u32::MAX;
        Ok(())
    }

    fn conclude(&mut self, bank: &mut Bank, reason: Reason) {
        let Some(head) = self.rules[reason.0].head else {
            self.goal = Some(reason);
            return;
        };
        let term = bank.instance((head, 0), &mut Vec::new());
        if !self.known.insert(term) {
            return;
        }
        if self.is_subsumed(bank, term) {
            return;
        }
        if bank.variables(term) > 0 {
            self.general.insert(bank, (term, UNBOUND), self.facts.len());
        }
        bank.charge(5);
        self.lightest.push(Reverse((bank.weight(term), self.facts.len())));
        self.facts.push(Fact { term, reason, is_done: false });
    }

    fn is_subsumed(&self, bank: &mut Bank, term: TermId) -> bool {
        let candidates = self.general.candidates(bank, (term, UNBOUND), false);
        bank.work += 4 * candidates.len();
        let mut others =
            candidates.into_iter().map(|fact| self.facts[fact].term).filter(|&other| other != term);
        others.any(|other| {
            bank.subsumes(
                other,
                term,
                &mut SmallVec::<[_; 16]>::from_elem(None, bank.variables(other) as usize),
            )
        })
    }

    /// From the goal down, each rule is matched again to make just the ground fact that is needed.
    fn instances(&self, bank: &mut Bank, goal: Reason) -> Vec<Rule> {
        let (mut instances, mut seen, mut pending) =
            (Vec::new(), FxHashSet::default(), vec![(&goal, None)]);
        while let Some(((number, premises), wanted)) = pending.pop() {
            let (rule, mut free) = (&self.rules[*number], self.rules[*number].variables);
            rule.head
                .zip(wanted)
                .into_iter()
                .for_each(|(head, wanted)| _ = bank.unify((head, 0), (wanted, 0)));
            for (&atom, &premise) in rule.body.iter().zip(premises) {
                let term = self.facts[premise as usize].term;
                bank.unify((atom, 0), (term, free));
                free += bank.variables(term);
            }
            let instance = bank.ground(rule, 0);
            bank.undo(0);
            let needed = premises
                .iter()
                .zip(&instance.body)
                .filter(|&(&premise, &fact)| seen.insert((premise, fact)));
            pending.extend(
                needed.map(|(&premise, &fact)| (&self.facts[premise as usize].reason, Some(fact))),
            );
            instances.push(instance);
        }
        instances
    }
}

/// The index reads terms under the bindings, and no variable this far up is ever bound.
const UNBOUND: u32 = 1 << 30;
