//! Shows by infinite descent that no goal can be derived.
//!
//! Properties such as the transitivity of an order relate several unbounded terms, so no regular
//! model has them. Unfolding their goal, however, leads back to the same goal on smaller terms.
//! The result is a cyclic proof, in the sense of Brotherston and Simpson ("Sequent calculi for
//! induction and infinite descent", 2011). The search need not end.

use std::{cmp::Reverse, collections::BinaryHeap};

use pleach_automata::{Budget, Exhausted, Pattern};
use rustc_hash::FxHashSet;

use super::{
    Atom, HornClause, Lemma,
    resolution::{is_covered, resolvent, size},
};

/// A search that grows larger conjunctions than this is taken to diverge.
const LARGEST: usize = 400;
/// Most clauses are passed over for their relation alone, so this many cost a step.
const CLAUSES_PER_STEP: usize = 8;

/// How the atom to unfold is chosen among those that the fewest clauses give.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Selection {
    Oldest,
    Largest,
    Newest,
}

/// What unfolding one atom of a conjunction leaves.
struct Unfolding {
    selected: usize,
    resolvents: Vec<Vec<Atom>>,
}

/// `None` if a goal can be derived, or if the search diverges.
pub(super) fn lemmas(
    clauses: &[HornClause],
    selection: Selection,
    budget: &mut Budget,
) -> Result<Option<Vec<Lemma>>, Exhausted> {
    let mut open = Agenda::default();
    for goal in clauses.iter().filter(|clause| clause.head.is_none()) {
        open.push(goal.body.clone());
    }
    let mut lemmas: Vec<Lemma> = Vec::new();
    while let Some((weight, mut atoms)) = open.pop() {
        let mut seen = FxHashSet::default();
        atoms.retain(|atom| seen.insert(atom.clone()));
        if is_covered(&atoms, &lemmas, budget)? {
            continue;
        }
        if weight > LARGEST {
            return Ok(None);
        }
        let mut unfoldings = Vec::new();
        for selected in 0..atoms.len() {
            unfoldings.push(unfold(&atoms, selected, clauses, budget)?);
        }
        let best = unfoldings.into_iter().min_by_key(|it| it.rank(&atoms, weight, selection));
        let Some(Unfolding { selected, resolvents }) = best else { return Ok(None) };
        for resolvent in resolvents {
            open.push(resolvent);
        }
        lemmas.push(Lemma { atoms, selected });
    }
    Ok(Some(lemmas))
}

fn unfold(
    atoms: &[Atom],
    selected: usize,
    clauses: &[HornClause],
    budget: &mut Budget,
) -> Result<Unfolding, Exhausted> {
    budget.spend(1 + clauses.len() / CLAUSES_PER_STEP)?;
    let mut resolvents = Vec::new();
    for clause in clauses {
        resolvents.extend(resolvent(atoms, selected, clause, budget)?);
    }
    Ok(Unfolding { selected, resolvents })
}

impl Unfolding {
    /// The least is the best: one that leaves nothing, then one that leaves only smaller
    /// conjunctions, then one that does not branch.
    fn rank(&self, atoms: &[Atom], weight: usize, selection: Selection) -> impl Ord + use<> {
        let leaves_work = !self.resolvents.is_empty();
        let grows = self.resolvents.iter().any(|rest| size(rest) >= weight);
        let branches = selection != Selection::Oldest && self.resolvents.len() > 1;
        let preference = match selection {
            Selection::Oldest => self.selected,
            Selection::Newest => usize::MAX - self.selected,
            Selection::Largest => {
                let terms = atoms[self.selected].terms();
                usize::MAX - terms.filter(|term| matches!(term, Pattern::Apply(..))).count()
            }
        };
        (leaves_work, grows, branches, preference)
    }
}

/// The conjunctions that are still to be unfolded, smallest first.
#[derive(Default)]
struct Agenda {
    conjunctions: Vec<Vec<Atom>>,
    smallest: BinaryHeap<Reverse<(usize, usize)>>,
}

impl Agenda {
    fn push(&mut self, atoms: Vec<Atom>) {
        self.smallest.push(Reverse((size(&atoms), self.conjunctions.len())));
        self.conjunctions.push(atoms);
    }

    fn pop(&mut self) -> Option<(usize, Vec<Atom>)> {
        let Reverse((weight, position)) = self.smallest.pop()?;
        Some((weight, std::mem::take(&mut self.conjunctions[position])))
    }
}
