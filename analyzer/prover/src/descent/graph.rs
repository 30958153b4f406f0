//! A proof in the making: lemmas, the obligations that they leave, and which lemma covers which.

use std::{cmp::Reverse, collections::BinaryHeap, ops::Range};

use pleach_arithmetic::Formula;
use pleach_automata::{Budget, Exhausted};

use super::{
    claim::{Claim, pattern},
    cover::Target,
};
use crate::task::Lemma;

/// Most lemmas are passed over for their features alone, so this many cost a step.
const LEMMAS_PER_STEP: usize = 12;

/// What unfolding one atom of a claim leaves.
pub(super) struct Unfolding {
    pub selected: usize,
    pub resolvents: Vec<Claim>,
}

/// A goal, or a resolvent of a lemma.
pub(super) struct Obligation {
    pub claim: Claim,
    /// The lemma that leaves it.
    pub parent: Option<usize>,
    /// How many lemmas in a row, up to its parent, have left only one obligation.
    pub chain: usize,
    cover: Option<usize>,
}

/// A claim that is taken for a lemma until it fails.
struct Candidate {
    claim: Claim,
    selected: usize,
    obligations: Range<usize>,
    /// Other atoms to unfold, the best last.
    alternatives: Vec<Unfolding>,
    is_withdrawn: bool,
    /// Whether the goals rest on it.
    is_needed: bool,
}

#[derive(Default)]
pub(super) struct Graph {
    obligations: Vec<Obligation>,
    goal_count: usize,
    candidates: Vec<Candidate>,
    /// Those that are not withdrawn, with their features.
    usable: Vec<(u128, usize)>,
    /// The needed obligations that have no cover, lightest first.
    agenda: BinaryHeap<Reverse<(usize, usize)>>,
    /// The weight of all claims that have been added.
    weight: usize,
}

impl Graph {
    pub(super) fn new(goals: Vec<Claim>) -> Self {
        let mut graph = Self { goal_count: goals.len(), ..Self::default() };
        let goals = graph.add_obligations(goals, None, 0);
        graph.need(goals);
        graph
    }

    /// The obligation that [`Graph::cover`] and [`Graph::add_lemma`] will discharge.
    pub(super) fn next(&self) -> Option<&Obligation> {
        self.agenda.peek().map(|&Reverse((_, obligation))| &self.obligations[obligation])
    }

    pub(super) fn weight(&self) -> usize {
        self.weight
    }

    pub(super) fn claim(&self, lemma: usize) -> &Claim {
        &self.candidates[lemma].claim
    }

    pub(super) fn find_cover(
        &self,
        claim: &Claim,
        budget: &mut Budget,
    ) -> Result<Option<usize>, Exhausted> {
        budget.spend(2 + self.usable.len() / LEMMAS_PER_STEP)?;
        let mut target = Target::new(claim);
        for &(features, lemma) in &self.usable {
            if features & !claim.features == 0 && target.follows_from(self.claim(lemma), budget)? {
                return Ok(Some(lemma));
            }
        }
        Ok(None)
    }

    pub(super) fn cover(&mut self, lemma: usize) {
        let Reverse((_, obligation)) = self.agenda.pop().expect("an obligation is open");
        self.obligations[obligation].cover = Some(lemma);
        self.need(obligation..obligation + 1);
    }

    /// The last of the choices is tried first.
    pub(super) fn add_lemma(&mut self, claim: Claim, choices: Vec<Unfolding>, chain: usize) {
        let lemma = self.candidates.len();
        let resolvents = choices.iter().flat_map(|choice| &choice.resolvents);
        self.weight += claim.weight() + resolvents.map(Claim::weight).sum::<usize>();
        self.usable.push((claim.features, lemma));
        self.candidates.push(Candidate {
            claim,
            selected: 0,
            obligations: 0..0,
            alternatives: choices,
            is_withdrawn: false,
            is_needed: false,
        });
        self.choose_next(lemma, chain);
        self.cover(lemma);
    }

    /// Unfolds another atom of the lemma. False if none is left.
    pub(super) fn reconsider(&mut self, lemma: usize) -> bool {
        let has_choice = self.choose_next(lemma, 0);
        if has_choice {
            self.find_needs();
        }
        has_choice
    }

    /// What the lemma covered is open again.
    pub(super) fn withdraw(&mut self, lemma: usize) {
        self.candidates[lemma].is_withdrawn = true;
        self.usable.retain(|&(_, other)| other != lemma);
        self.find_needs();
    }

    /// The steps that it takes to reconsider or withdraw a lemma.
    pub(super) fn steps_to_revise(&self) -> usize {
        self.candidates.len() / 2 + self.agenda.len()
    }

    /// The lemmas that the goals rest on.
    pub(super) fn lemmas(&self) -> Vec<Lemma> {
        let needed = self.candidates.iter().filter(|candidate| candidate.is_needed);
        let lemma = |Candidate { claim, selected, .. }: &Candidate| Lemma {
            atoms: claim.atoms().map(pattern).collect(),
            constraint: Formula::all(claim.constraints.iter().cloned().map(Formula::from)),
            selected: *selected,
        };
        needed.map(lemma).collect()
    }

    fn choose_next(&mut self, lemma: usize, chain: usize) -> bool {
        let Some(choice) = self.candidates[lemma].alternatives.pop() else { return false };
        self.candidates[lemma].selected = choice.selected;
        self.candidates[lemma].obligations =
            self.add_obligations(choice.resolvents, Some(lemma), chain);
        true
    }

    fn add_obligations(
        &mut self,
        claims: Vec<Claim>,
        parent: Option<usize>,
        chain: usize,
    ) -> Range<usize> {
        let start = self.obligations.len();
        for claim in claims {
            self.obligations.push(Obligation { claim, parent, chain, cover: None });
        }
        start..self.obligations.len()
    }

    fn find_needs(&mut self) {
        self.agenda.clear();
        for candidate in &mut self.candidates {
            candidate.is_needed = false;
        }
        self.need(0..self.goal_count);
    }

    /// Marks the lemmas that these obligations rest on, and puts what is open on the agenda.
    fn need(&mut self, obligations: Range<usize>) {
        let mut pending: Vec<usize> = obligations.collect();
        while let Some(position) = pending.pop() {
            let obligation = &self.obligations[position];
            let cover = obligation.cover.map(|lemma| &mut self.candidates[lemma]);
            match cover.filter(|candidate| !candidate.is_withdrawn) {
                None => self.agenda.push(Reverse((obligation.claim.weight(), position))),
                Some(candidate) if candidate.is_needed => {}
                Some(candidate) => {
                    candidate.is_needed = true;
                    pending.extend(candidate.obligations.clone());
                }
            }
        }
    }
}
