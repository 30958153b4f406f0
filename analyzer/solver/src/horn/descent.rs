//! Shows by infinite descent that no goal can be derived.
//!
//! Properties such as the transitivity of an order relate several unbounded terms, so no regular
//! model has them. Unfolding their goal, however, leads back to the same goal on smaller terms.

use std::{cmp::Reverse, collections::BinaryHeap};

use pleach_automata::{Budget, Exhausted, Pattern};

use super::{
    Atom, HornClause,
    resolution::{resolvent, size, subsumes},
};

/// A conjunction that never holds, as part of a set of them: whichever clause gives the selected
/// atom, what is left includes an instance of one in the set. So a smallest derivation of any of
/// them would hold a smaller one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lemma {
    /// The conjunction.
    pub atoms: Vec<Atom>,
    /// The position of the atom that is unfolded.
    pub selected: usize,
}

/// How the atom to unfold is chosen among those that the fewest clauses give.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Selection {
    Oldest,
    Largest,
    Newest,
}

/// A search that grows larger conjunctions than this is taken to diverge.
const LARGEST: usize = 400;

/// `None` if a goal can be derived, or if the search diverges.
pub(super) fn lemmas(
    clauses: &[HornClause],
    selection: Selection,
    budget: &mut Budget,
) -> Result<Option<Vec<Lemma>>, Exhausted> {
    let mut found: Vec<Vec<Atom>> = clauses
        .iter()
        .filter(|clause| clause.head.is_none())
        .map(|goal| goal.body.clone())
        .collect();
    let mut smallest: BinaryHeap<_> =
        found.iter().enumerate().map(|(at, atoms)| Reverse((size(atoms), at))).collect();
    let mut lemmas: Vec<Lemma> = Vec::new();
    'next: while let Some(Reverse((weight, next))) = smallest.pop() {
        let mut atoms = std::mem::take(&mut found[next]);
        let mut seen = rustc_hash::FxHashSet::default();
        atoms.retain(|atom| seen.insert(atom.clone()));
        for lemma in &lemmas {
            if subsumes(&lemma.atoms, &atoms, budget)? {
                continue 'next;
            }
        }
        let mut options = Vec::new();
        for selected in 0..atoms.len() {
            budget.spend(1 + clauses.len() / 8)?;
            let resolvents = clauses
                .iter()
                .filter_map(|clause| resolvent(&atoms, selected, clause, budget).transpose());
            options.push((selected, resolvents.collect::<Result<Vec<_>, _>>()?));
        }
        let rank = |(selected, resolvents): &(usize, Vec<Vec<Atom>>)| {
            let constructors = atoms[*selected]
                .args
                .iter()
                .flat_map(Pattern::subpatterns)
                .filter(|it| matches!(it, Pattern::Apply(..)))
                .count();
            let shrinks = resolvents.iter().all(|rest| size(rest) < weight);
            let preference = match selection {
                Selection::Oldest => *selected,
                Selection::Largest => usize::MAX - constructors,
                Selection::Newest => usize::MAX - *selected,
            };
            (
                resolvents.len().min(1),
                !shrinks,
                selection != Selection::Oldest && resolvents.len() > 1,
                preference,
            )
        };
        let Some((selected, resolvents)) =
            options.into_iter().min_by_key(rank).filter(|_| weight <= LARGEST)
        else {
            return Ok(None);
        };
        for resolvent in resolvents {
            smallest.push(Reverse((size(&resolvent), found.len())));
            found.push(resolvent);
        }
        lemmas.push(Lemma { atoms, selected });
    }
    Ok(Some(lemmas))
}
