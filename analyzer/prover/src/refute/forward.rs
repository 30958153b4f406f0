//! Positive hyperresolution (Robinson, 1965), as the given-clause loop of Otter on facts with
//! variables. It finds a derivation if there is one, and need not end otherwise.

use std::{
    cmp::Reverse,
    collections::{BinaryHeap, hash_map::Entry},
};

use pleach_automata::{Budget, Exhausted, deep, id};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{
    index::Index,
    meet,
    proof::HEAVIEST_PROOF,
    rules::{Rule, Rules},
    terms::{Root, TermId},
    unify::Bank,
};

/// Every so many turns the oldest fact is taken instead of the lightest, which keeps it fair.
const TURNS_BY_WEIGHT: usize = 6;
/// A fact with its entries in the queue and in the set of known terms.
const BYTES_PER_FACT: usize = 80;
/// Matching two terms visits about this many nodes.
const STEPS_PER_MATCH: usize = 4;
/// The index reads terms under the bindings, and no variable this far up is ever bound.
const UNBOUND: u32 = 1 << 30;
/// In a [`Reason`], an atom that has no fact yet.
const UNMATCHED: u32 = u32::MAX;

#[derive(Clone)]
struct Reason {
    rule: usize,
    /// The fact that matched each atom of the rule's body.
    premises: SmallVec<[u32; 4]>,
}

struct Fact {
    term: TermId,
    reason: Reason,
    was_given: bool,
}

pub(super) struct Forward<'a> {
    rules: &'a Rules,
    /// The goals to work towards, until the first turn.
    unstarted: Option<&'a [usize]>,
    /// Each atom of each body, as a rule and a position, and an index of them.
    triggers: Vec<(usize, usize)>,
    by_atom: Index,
    /// The relations that some body has beside another atom. Only their facts are looked up later.
    joined: FxHashSet<Root>,
    facts: Vec<Fact>,
    /// Each term that was derived, with its fact unless it was subsumed.
    known: FxHashMap<TermId, Option<u32>>,
    /// The facts with variables, which may subsume others.
    general: Index,
    /// The facts that have been given.
    active: Index,
    lightest: BinaryHeap<Reverse<(u32, usize)>>,
    oldest: usize,
    turns: usize,
    /// The given fact, while its consequences are not all drawn.
    current: Option<usize>,
    goal: Option<Reason>,
}

impl<'a> Forward<'a> {
    pub(super) fn new(rules: &'a Rules, goals: &'a [usize]) -> Self {
        Self {
            rules,
            unstarted: Some(goals),
            triggers: Vec::new(),
            by_atom: Index::new(),
            joined: FxHashSet::default(),
            facts: Vec::new(),
            known: FxHashMap::default(),
            general: Index::new(),
            active: Index::new(),
            lightest: BinaryHeap::new(),
            oldest: 0,
            turns: 0,
            current: None,
            goal: None,
        }
    }

    /// Can be called again with a new budget. `None` if all facts have been derived and no goal,
    /// and [`Exhausted::Size`] if a goal was derived in too many steps.
    pub(super) fn run(
        &mut self,
        bank: &mut Bank,
        budget: &mut Budget,
    ) -> Result<Option<Vec<Rule>>, Exhausted> {
        if let Some(goals) = self.unstarted.take() {
            self.start(bank, goals);
        }
        loop {
            if let Some(goal) = &self.goal {
                return self.instances(bank, goal).map(Some);
            }
            self.current = self.current.or_else(|| self.select(bank));
            match self.current {
                Some(given) => self.draw_consequences(bank, given, budget)?,
                None => return Ok(None),
            }
            self.current = None;
            bank.charge(1, budget)?;
        }
    }

    fn start(&mut self, bank: &mut Bank, goals: &[usize]) {
        for rule in self.rules.relevant_to(goals, &bank.terms) {
            let body = &self.rules[rule].body;
            for (position, &atom) in body.iter().enumerate() {
                self.by_atom.insert(bank, (atom, 0), self.triggers.len());
                self.triggers.push((rule, position));
                if body.len() > 1 {
                    self.joined.insert(bank.terms.root(atom));
                }
            }
            if body.is_empty() {
                self.conclude(bank, &Reason { rule, premises: SmallVec::new() });
            }
        }
    }

    /// The next fact that no other subsumes, made active.
    fn select(&mut self, bank: &mut Bank) -> Option<usize> {
        loop {
            self.turns += 1;
            while self.facts.get(self.oldest)?.was_given {
                self.oldest += 1;
            }
            let given = if self.turns.is_multiple_of(TURNS_BY_WEIGHT) {
                self.oldest
            } else {
                let Reverse((_, lightest)) = self.lightest.pop()?;
                lightest
            };
            let term = self.facts[given].term;
            let was_given = std::mem::replace(&mut self.facts[given].was_given, true);
            if was_given || self.is_subsumed(bank, term) {
                continue;
            }
            if self.joined.contains(&bank.terms.root(term)) || self.rules.meeting.is_some() {
                self.active.insert(bank, (term, 0), given);
            }
            return Some(given);
        }
    }

    /// Applies each rule with the given fact for one atom, and active facts for the others.
    fn draw_consequences(
        &mut self,
        bank: &mut Bank,
        given: usize,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let term = self.facts[given].term;
        for trigger in self.by_atom.unifiable(bank, (term, 0)) {
            let (number, position) = self.triggers[trigger];
            let rule = &self.rules[number];
            if bank.unify((rule.body[position], 0), (term, rule.variables)) {
                let mut premises = SmallVec::from_elem(UNMATCHED, rule.body.len());
                premises[position] = id(given);
                let free = rule.variables + bank.terms.variables(term);
                self.join(bank, &mut Reason { rule: number, premises }, free, budget)?;
            }
            bank.undo(0);
        }
        Ok(())
    }

    /// Matches the atoms that have no fact yet. `free` is the first variable not in use.
    fn join(
        &mut self,
        bank: &mut Bank,
        reason: &mut Reason,
        free: u32,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        bank.charge(1, budget)?;
        let Some(position) = self.most_instantiated(bank, reason) else {
            self.conclude(bank, reason);
            return Ok(());
        };
        let atom = (self.rules[reason.rule].body[position], 0);
        for fact in self.active.unifiable(bank, atom) {
            let term = self.facts[fact].term;
            let mark = bank.mark();
            if self.goal.is_none() && bank.unify(atom, (term, free)) {
                reason.premises[position] = id(fact);
                let free = free + bank.terms.variables(term);
                deep(|| self.join(bank, reason, free, budget))?;
            }
            bank.undo(mark);
        }
        reason.premises[position] = UNMATCHED;
        Ok(())
    }

    /// The atom without a fact that has the fewest open arguments.
    fn most_instantiated(&self, bank: &Bank, reason: &Reason) -> Option<usize> {
        let mut best: Option<(usize, usize)> = None;
        for (position, &atom) in self.rules[reason.rule].body.iter().enumerate() {
            if reason.premises[position] != UNMATCHED {
                continue;
            }
            let open = bank.open_args((atom, 0));
            if open == 0 {
                return Some(position);
            }
            if best.is_none_or(|(_, fewest)| open < fewest) {
                best = Some((position, open));
            }
        }
        best.map(|(position, _)| position)
    }

    fn conclude(&mut self, bank: &mut Bank, reason: &Reason) {
        let Some(head) = self.rules[reason.rule].head else {
            self.goal = Some(reason.clone());
            return;
        };
        let term = bank.instance((head, 0));
        let Entry::Vacant(entry) = self.known.entry(term) else { return };
        entry.insert(Some(id(self.facts.len())));
        if self.is_subsumed(bank, term) {
            self.known.insert(term, None);
            return;
        }
        if !bank.terms.is_ground(term) {
            self.general.insert(bank, (term, UNBOUND), self.facts.len());
        }
        bank.hold(BYTES_PER_FACT);
        self.lightest.push(Reverse((bank.terms.weight(term), self.facts.len())));
        self.facts.push(Fact { term, reason: reason.clone(), was_given: false });
        if self.goal.is_none() {
            self.goal = self.meeting(bank, term);
        }
    }

    /// Sees that the two ends have met without waiting until both facts are given, by which time
    /// each end would have gone a level further.
    fn meeting(&self, bank: &Bank, term: TermId) -> Option<Reason> {
        let rule = self.rules.meeting?;
        let mut ends = [term, meet::counterpart(term, &bank.terms)?];
        if bank.terms.root(term) != Root::Wanted {
            ends.reverse();
        }
        let premises = ends.iter().map(|end| *self.known.get(end)?).collect::<Option<_>>()?;
        Some(Reason { rule, premises })
    }

    fn is_subsumed(&self, bank: &mut Bank, term: TermId) -> bool {
        let candidates = self.general.generalisations(bank, (term, UNBOUND));
        bank.work += STEPS_PER_MATCH * candidates.len();
        candidates.into_iter().any(|fact| {
            let other = self.facts[fact].term;
            other != term && bank.subsumes(other, term)
        })
    }

    /// From the goal down, each rule is matched again to make just the ground fact that is needed.
    /// One fact with variables can be needed in exponentially many instances.
    fn instances(&self, bank: &mut Bank, goal: &Reason) -> Result<Vec<Rule>, Exhausted> {
        let mut instances = Vec::new();
        let mut weight = 0;
        let mut seen = FxHashSet::default();
        let mut pending = vec![(goal, None)];
        while let Some((reason, wanted)) = pending.pop() {
            let instance = self.instance(bank, reason, wanted);
            for (&premise, &fact) in reason.premises.iter().zip(&instance.body) {
                if seen.insert((premise, fact)) {
                    weight += u64::from(bank.terms.weight(fact));
                    pending.push((&self.facts[premise as usize].reason, Some(fact)));
                }
            }
            if weight > HEAVIEST_PROOF {
                return Err(Exhausted::Size);
            }
            instances.push(instance);
        }
        Ok(instances)
    }

    fn instance(&self, bank: &mut Bank, reason: &Reason, wanted: Option<TermId>) -> Rule {
        let rule = &self.rules[reason.rule];
        if let (Some(head), Some(wanted)) = (rule.head, wanted) {
            bank.unify((head, 0), (wanted, 0));
        }
        let mut free = rule.variables;
        for (&atom, &premise) in rule.body.iter().zip(&reason.premises) {
            let term = self.facts[premise as usize].term;
            bank.unify((atom, 0), (term, free));
            free += bank.terms.variables(term);
        }
        let instance = rule.ground(bank, 0);
        bank.undo(0);
        instance
    }
}
