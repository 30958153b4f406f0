//! Resolution with free selection, as in Blanchet's "An efficient cryptographic protocol verifier
//! based on Prolog rules" (2001).
//!
//! A clause is *solved* if no atom of its body is selected. The head of a solved clause is resolved
//! with the selected atom of another. So a rule such as `knows(pair(X, Y)) ⇐ knows(X) ∧ knows(Y)` is
//! used only where a pair is asked for, and the search can end although there is no end of facts.

mod clause;

use std::{cmp::Reverse, collections::BinaryHeap};

use pleach_automata::{Budget, Exhausted};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use self::clause::Clause;
pub(super) use self::clause::Selection;
use super::{
    index::Index,
    proof::HEAVIEST_PROOF,
    rules::{Rule, Rules},
    terms::TermId,
    unify::{Bank, Placed},
};

/// Every so many turns the oldest clause is taken instead of the lightest, which keeps it fair.
const TURNS_BY_WEIGHT: usize = 6;
/// Larger clauses are dropped, after which the search can no longer show that there is no proof.
const HEAVIEST_CLAUSE: u32 = 2_000;
const LONGEST_BODY: usize = 32;
/// A clause with its entries in the queue and in the set of known clauses.
const BYTES_PER_CLAUSE: usize = 200;
/// What a resolvent costs, beside the terms that it visits.
const STEPS_PER_RESOLVENT: usize = 16;

#[derive(Clone, Copy)]
enum Origin {
    Rule(usize),
    Resolvent { solved: usize, unsolved: usize },
}

struct Entry {
    clause: Clause,
    origin: Origin,
    was_given: bool,
    /// Set once it is active.
    selected: Option<usize>,
}

/// The atoms of a clause under the bindings.
struct PlacedClause {
    head: Option<Placed>,
    body: SmallVec<[Placed; 8]>,
}

impl PlacedClause {
    fn instance(&self, bank: &mut Bank) -> Clause {
        let mut body = bank.instances(self.head.iter().chain(&self.body).copied());
        let head = self.head.map(|_| body.remove(0));
        Clause { head, body }
    }
}

/// The given-clause loop. It ignores constraints.
pub(super) struct Resolution {
    selection: Selection,
    entries: Vec<Entry>,
    known: FxHashSet<Clause>,
    lightest: BinaryHeap<Reverse<(u32, usize)>>,
    oldest: usize,
    turns: usize,
    /// The clauses that have been given and were not subsumed.
    active: Vec<usize>,
    /// Of the active clauses: the goals, all heads, the solved heads and the selected atoms.
    goals: Vec<usize>,
    heads: Index,
    solved: Index,
    selected: Index,
    /// The clauses that are still to be made.
    pending: Vec<Origin>,
    has_dropped: bool,
}

impl Resolution {
    /// Works on these rules.
    pub(super) fn new(numbers: &[usize], selection: Selection) -> Self {
        Self {
            selection,
            entries: Vec::new(),
            known: FxHashSet::default(),
            lightest: BinaryHeap::new(),
            oldest: 0,
            turns: 0,
            active: Vec::new(),
            goals: Vec::new(),
            heads: Index::new(),
            solved: Index::new(),
            selected: Index::new(),
            pending: numbers.iter().rev().map(|&number| Origin::Rule(number)).collect(),
            has_dropped: false,
        }
    }

    /// The entry of the empty clause, or `None` if the clauses are saturated without it.
    /// Can be called again with a new budget.
    pub(super) fn run(
        &mut self,
        rules: &Rules,
        bank: &mut Bank,
        budget: &mut Budget,
    ) -> Result<Option<usize>, Exhausted> {
        loop {
            bank.charge(STEPS_PER_RESOLVENT, budget)?;
            if let Some(origin) = self.pending.pop() {
                let empty = self.derive(origin, rules, bank);
                bank.undo(0);
                if empty.is_some() {
                    return Ok(empty);
                }
            } else if let Some(given) = self.next_given() {
                self.activate(given, rules, bank);
            } else if self.has_dropped {
                return Err(Exhausted::Memory);
            } else {
                return Ok(None);
            }
        }
    }

    /// The head, the body and the selected atom of each active clause.
    pub(super) fn active(
        &self,
    ) -> impl Iterator<Item = (Option<TermId>, &[TermId], Option<usize>)> {
        self.active.iter().map(|&number| {
            let Entry { clause, selected, .. } = &self.entries[number];
            (clause.head, &clause.body[..], *selected)
        })
    }

    /// Queues the clause unless it is redundant, and gives its entry if it is empty.
    fn derive(&mut self, origin: Origin, rules: &Rules, bank: &mut Bank) -> Option<usize> {
        let mut placed = self.place(origin, rules, bank)?;
        let mut clause = placed.instance(bank);
        if clause.is_tautology() {
            return None;
        }
        if clause.weight(&bank.terms) > HEAVIEST_CLAUSE || clause.body.len() > LONGEST_BODY {
            self.has_dropped = true;
            return None;
        }
        let images = clause.condensation(bank);
        placed.body = kept(&images).map(|position| placed.body[position]).collect();
        if placed.body.len() < clause.body.len() {
            clause = placed.instance(bank);
        }
        if !self.known.insert(clause.clone()) {
            return None;
        }
        let number = self.entries.len();
        let is_empty = clause.atoms().next().is_none();
        bank.hold(BYTES_PER_CLAUSE);
        self.lightest.push(Reverse((clause.weight(&bank.terms), number)));
        self.entries.push(Entry { clause, origin, was_given: false, selected: None });
        is_empty.then_some(number)
    }

    /// Makes the bindings of an inference. The solved clause has its variables after the other's.
    fn place(&self, origin: Origin, rules: &Rules, bank: &mut Bank) -> Option<PlacedClause> {
        let at = |offset: u32| move |&atom: &TermId| (atom, offset);
        match origin {
            Origin::Rule(number) => {
                let Rule { head, body, .. } = &rules[number];
                let body = body.iter().map(at(0)).collect();
                Some(PlacedClause { head: head.as_ref().map(at(0)), body })
            }
            Origin::Resolvent { solved, unsolved } => {
                let solved = &self.entries[solved].clause;
                let Entry { clause, selected, .. } = &self.entries[unsolved];
                let offset = clause.variables(&bank.terms);
                let mut body: SmallVec<_> = clause.body.iter().map(at(0)).collect();
                if !bank.unify((solved.head?, offset), body.remove((*selected)?)) {
                    return None;
                }
                body.extend(solved.body.iter().map(at(offset)));
                Some(PlacedClause { head: clause.head.as_ref().map(at(0)), body })
            }
        }
    }

    fn next_given(&mut self) -> Option<usize> {
        loop {
            self.turns += 1;
            while self.entries.get(self.oldest)?.was_given {
                self.oldest += 1;
            }
            let given = if self.turns.is_multiple_of(TURNS_BY_WEIGHT) {
                self.oldest
            } else {
                let Reverse((_, lightest)) = self.lightest.pop()?;
                lightest
            };
            if !std::mem::replace(&mut self.entries[given].was_given, true) {
                return Some(given);
            }
        }
    }

    /// Unless the clause is subsumed, plans its inferences with the active clauses and joins them.
    fn activate(&mut self, given: usize, rules: &Rules, bank: &mut Bank) {
        let clause = &self.entries[given].clause;
        let similar = clause.head.map(|head| self.heads.generalisations(bank, (head, 0)));
        let candidates = similar.as_deref().unwrap_or(&self.goals);
        if candidates.iter().any(|&other| self.entries[other].clause.subsumes(clause, bank)) {
            return;
        }
        let selected = clause.select(self.selection, rules, &bank.terms);
        if let Some(position) = selected {
            let atom = (clause.body[position], 0);
            for solved in self.solved.unifiable(bank, atom) {
                self.pending.push(Origin::Resolvent { solved, unsolved: given });
            }
            self.selected.insert(bank, atom, given);
        } else if let Some(head) = clause.head {
            for unsolved in self.selected.unifiable(bank, (head, 0)) {
                self.pending.push(Origin::Resolvent { solved: given, unsolved });
            }
            self.solved.insert(bank, (head, 0), given);
        }
        match clause.head {
            Some(head) => self.heads.insert(bank, (head, 0), given),
            None => self.goals.push(given),
        }
        self.entries[given].selected = selected;
        self.active.push(given);
    }

    /// From the empty clause back to the rules, each inference is made again for just the ground
    /// instance that is needed.
    pub(super) fn instances(
        &self,
        empty: usize,
        rules: &Rules,
        bank: &mut Bank,
    ) -> Result<Vec<Rule>, Exhausted> {
        let mut instances = Vec::new();
        let mut weight = 0;
        let mut seen = FxHashSet::default();
        let mut pending = vec![(empty, self.entries[empty].clause.clone())];
        while let Some((number, wanted)) = pending.pop() {
            if !seen.insert((number, wanted.clone())) {
                continue;
            }
            weight += u64::from(wanted.weight(&bank.terms));
            if weight > HEAVIEST_PROOF {
                return Err(Exhausted::Size);
            }
            let origin = self.entries[number].origin;
            let placed = self.place(origin, rules, bank).expect("the inference was made before");
            bind(&placed, &wanted, bank);
            match origin {
                Origin::Rule(rule) => instances.push(rules[rule].ground(bank, 0)),
                Origin::Resolvent { solved, unsolved } => {
                    let offset = self.entries[unsolved].clause.variables(&bank.terms);
                    for (parent, offset) in [(unsolved, 0), (solved, offset)] {
                        let Clause { head, body } = &self.entries[parent].clause;
                        let head = head.map(|head| bank.ground((head, offset)));
                        let body = body.iter().map(|&atom| bank.ground((atom, offset))).collect();
                        pending.push((parent, Clause { head, body }));
                    }
                }
            }
            bank.undo(0);
        }
        Ok(instances)
    }
}

/// Binds the variables of a clause so that, once condensed, it is the ground one.
fn bind(placed: &PlacedClause, ground: &Clause, bank: &mut Bank) {
    let images = placed.instance(bank).condensation(bank);
    if let (Some(head), Some(wanted)) = (placed.head, ground.head) {
        bank.unify(head, (wanted, 0));
    }
    for (position, &wanted) in kept(&images).zip(&ground.body) {
        for (&atom, _) in placed.body.iter().zip(&images).filter(|&(_, &image)| image == position) {
            bank.unify(atom, (wanted, 0));
        }
    }
}

/// The positions of the atoms that stand for themselves.
fn kept(images: &[usize]) -> impl Iterator<Item = usize> {
    (0..images.len()).filter(|&position| images[position] == position)
}
