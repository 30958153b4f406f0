//! What resolution does with one or two clauses: condensing, selecting and subsuming.

use smallvec::SmallVec;

use crate::refute::{
    rules::Rules,
    terms::{Args, Root, TermId, Terms},
    unify::{Bank, Values},
};

/// Subsumption is NP-complete, so a test is given up after this many matches.
const MOST_MATCHES: usize = 500;
/// Matching two atoms visits about this many nodes.
const STEPS_PER_MATCH: usize = 3;

/// Which atoms of a rule's body may be selected. In a goal any may.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::refute) enum Selection {
    /// All but those like `p(X)`, which every rule for `p` would fit.
    Instantiated,
    /// Of those, only the ones that can be as large as the head, as in ordered resolution.
    Ordered,
}

/// Its variables are numbered in order of occurrence.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Clause {
    pub(super) head: Option<TermId>,
    pub(super) body: Args,
}

impl Clause {
    pub(super) fn atoms(&self) -> impl Iterator<Item = TermId> {
        self.head.into_iter().chain(self.body.iter().copied())
    }

    pub(super) fn weight(&self, terms: &Terms) -> u32 {
        self.atoms().fold(0, |sum, atom| sum.saturating_add(terms.weight(atom)))
    }

    pub(super) fn variables(&self, terms: &Terms) -> u32 {
        self.atoms().map(|atom| terms.variables(atom)).max().unwrap_or(0)
    }

    pub(super) fn is_tautology(&self) -> bool {
        self.head.is_some_and(|head| self.body.contains(&head))
    }

    /// For each atom of the body, the one that stands for it: itself, or another that it becomes
    /// when variables that occur nowhere else are given values.
    pub(super) fn condensation(&self, bank: &mut Bank) -> SmallVec<[usize; 8]> {
        let mut images: SmallVec<[usize; 8]> = (0..self.body.len()).collect();
        for dropped in (0..self.body.len()).rev() {
            bank.work += self.body.len();
            let others = (0..self.body.len()).filter(|&at| at != dropped && images[at] == at);
            let rest = || others.clone().map(|at| self.body[at]).chain(self.head);
            let image = others
                .clone()
                .find(|&at| folds_onto(self.body[dropped], self.body[at], rest(), bank));
            if let Some(image) = image {
                for earlier in images.iter_mut().filter(|earlier| **earlier == dropped) {
                    *earlier = image;
                }
            }
        }
        images
    }

    /// The atom of the body to resolve on. With none, the clause is resolved on its head.
    pub(super) fn select(
        &self,
        selection: Selection,
        rules: &Rules,
        terms: &Terms,
    ) -> Option<usize> {
        let is_eligible = |atom: TermId| match self.head {
            None => true,
            Some(_) if rules.is_table(terms.root(atom)) => true,
            Some(_) if is_bare(atom, terms) => false,
            Some(head) => selection == Selection::Instantiated || !is_smaller(atom, head, terms),
        };
        let rank = |atom: TermId| {
            let is_table = rules.is_table(terms.root(atom));
            (terms.is_ground(atom), !is_bare(atom, terms), is_table, terms.weight(atom))
        };
        let eligible = (0..self.body.len()).rev().filter(|&at| is_eligible(self.body[at]));
        eligible.max_by_key(|&at| rank(self.body[at]))
    }

    /// Whether an instance has the other's head, and some of its body with no atom used twice.
    pub(super) fn subsumes(&self, other: &Self, bank: &mut Bank) -> bool {
        bank.work += 1;
        if self.body.len() > other.body.len() {
            return false;
        }
        let mut values = Values::from_elem(None, self.variables(&bank.terms) as usize);
        let mut matches = 1;
        let heads_match = match (self.head, other.head) {
            (Some(general), Some(specific)) => bank.matches(general, specific, &mut values),
            (general, specific) => general == specific,
        };
        let subsumes =
            heads_match && embeds(&self.body, &mut other.body.clone(), &values, &mut matches, bank);
        bank.work += STEPS_PER_MATCH * matches;
        subsumes
    }
}

fn embeds(
    general: &[TermId],
    unused: &mut [TermId],
    values: &Values,
    matches: &mut usize,
    bank: &Bank,
) -> bool {
    let Some((&first, rest)) = general.split_first() else { return true };
    for position in 0..unused.len() {
        if bank.terms.root(first) != bank.terms.root(unused[position]) || *matches > MOST_MATCHES {
            continue;
        }
        *matches += 1;
        let mut values = values.clone();
        if bank.matches(first, unused[position], &mut values) {
            unused.swap(0, position);
            if embeds(rest, &mut unused[1..], &values, matches, bank) {
                return true;
            }
            unused.swap(0, position);
        }
    }
    false
}

/// Whether a substitution turns the atom into the image, and leaves the rest as it is.
fn folds_onto(
    atom: TermId,
    image: TermId,
    rest: impl Iterator<Item = TermId>,
    bank: &mut Bank,
) -> bool {
    if bank.terms.root(atom) != bank.terms.root(image) {
        return false;
    }
    bank.work += STEPS_PER_MATCH;
    let mut values = Values::from_elem(None, bank.terms.variables(atom) as usize);
    if !bank.matches(atom, image, &mut values) {
        return false;
    }
    let terms = &bank.terms;
    let is_unchanged = |variable: u32| match values.get(variable as usize) {
        Some(&Some(value)) => terms.root(value) == Root::Variable(variable),
        _ => true,
    };
    let mut visited = 0;
    let mut variables = rest.flat_map(|other| occurrences(other, terms)).inspect(|_| visited += 1);
    let folds = variables.all(is_unchanged);
    drop(variables);
    bank.work += visited;
    folds
}

/// Whether the atom has arguments, and all are variables.
fn is_bare(atom: TermId, terms: &Terms) -> bool {
    let is_variable = |&arg: &TermId| matches!(terms.root(arg), Root::Variable(_));
    !terms.is_ground(atom) && terms.args(atom).iter().all(is_variable)
}

/// Whether the atom has fewer nodes than the other under every substitution.
fn is_smaller(atom: TermId, other: TermId, terms: &Terms) -> bool {
    if terms.weight(atom) >= terms.weight(other) {
        return false;
    }
    let mut spare = vec![0; terms.variables(atom).max(terms.variables(other)) as usize];
    for variable in occurrences(other, terms) {
        spare[variable as usize] += 1;
    }
    for variable in occurrences(atom, terms) {
        spare[variable as usize] -= 1;
    }
    spare.iter().all(|&count: &i32| count >= 0)
}

/// Each occurrence of a variable. The term is walked as a tree, so it must be light.
fn occurrences(term: TermId, terms: &Terms) -> impl Iterator<Item = u32> {
    let mut pending = SmallVec::<[TermId; 16]>::from_elem(term, 1);
    std::iter::from_fn(move || {
        loop {
            let term = pending.pop()?;
            match terms.root(term) {
                Root::Variable(variable) => return Some(variable),
                _ if terms.is_ground(term) => {}
                _ => pending.extend_from_slice(terms.args(term)),
            }
        }
    })
}
