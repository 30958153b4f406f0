//! Property-directed reachability for Horn clauses over integers.
//!
//! The method is that of Komuravelli, Gurfinkel and Chaki ("SMT-based model checking for recursive
//! programs", 2014). An obligation asks whether a cube of a relation can be derived with a bounded
//! depth of recursion. It ends in a lemma that excludes the cube, or in a fact that meets it. The
//! bound grows until the lemmas are inductive, or a goal has a fact. That may never happen.
//!
//! Lemmas that differ only in their constants are a sign of divergence. They lead to conjectures, as
//! in Krishnan, Chen, Shoham and Gurfinkel ("Global guidance for local generalization in model
//! checking", 2020).

mod cube;
mod frames;
mod generalise;
mod query;
mod summary;
#[cfg(test)]
mod tests;
mod transition;

use std::sync::Arc;

use crate::Formula;
use pleach_automata::{Budget, Exhausted};
use rustc_hash::FxHashMap;

use self::{
    cube::Cube,
    frames::{Frames, Premise, Status},
    generalise::Generaliser,
    summary::{INDUCTIVE, Level},
};
use crate::system::{Step, System};

/// A conjecture is abandoned after so many obligations.
const OBLIGATIONS_PER_CONJECTURE: usize = 30;
/// A conjecture is not made more often.
const ATTEMPTS_PER_CONJECTURE: usize = 3;
/// With more lemmas and facts than this, the search takes too much memory, and is lost anyway.
const MOST_CUBES: usize = 100_000;

/// What the search has found.
#[derive(Clone, Debug)]
pub enum Answer {
    /// An interpretation that satisfies all rules and goals.
    Safe(Vec<Formula>),
    /// A derivation of a goal.
    Unsafe(Vec<Step>),
}

/// A resumable search for an interpretation of a system, or for a derivation of one of its goals.
pub(super) struct Pdr {
    system: Arc<System>,
    /// What has been assumed since the last run.
    assumptions: Vec<Vec<Formula>>,
    search: Option<Search>,
}

struct Search {
    system: Arc<System>,
    frames: Frames,
    /// Those that are not yet known to be underivable.
    goals: Vec<Goal>,
    /// How often each conjecture has been made.
    attempts: FxHashMap<(usize, Cube), usize>,
    /// What has been blocked for each relation, even if its lemma has been subsumed since.
    history: Vec<Vec<Blocking>>,
}

/// An obligation, and the larger cube that its lemma excludes.
#[derive(Clone)]
struct Blocking {
    obligation: Cube,
    lemma: Cube,
}

struct Goal {
    relation: usize,
    /// Each is a premise of the one before, or else a conjecture.
    obligations: Vec<Premise>,
    conjecture: Option<Conjecture>,
    /// The goal that has had the fewest steps is next.
    spent: u64,
}

/// An obligation that no goal needs, but whose lemma would be useful.
struct Conjecture {
    /// Its position among the obligations.
    position: usize,
    obligations_left: usize,
}

impl Pdr {
    /// A search that has not begun.
    pub(super) fn new(system: Arc<System>) -> Self {
        Self { system, assumptions: Vec::new(), search: None }
    }

    /// Builds on an interpretation that satisfies all rules with a head.
    pub(super) fn assume(&mut self, inductive: &[Formula]) {
        self.assumptions.push(inductive.to_vec());
    }

    /// Searches on from where the last budget ran out. A safe answer includes what was assumed.
    pub(super) fn run(&mut self, budget: &mut Budget) -> Result<Answer, Exhausted> {
        let search = match &mut self.search {
            Some(search) => search,
            slot => slot.insert(Search::new(Arc::clone(&self.system), budget)?),
        };
        for inductive in self.assumptions.drain(..) {
            search.frames.assume(&inductive);
        }
        search.run(budget)
    }
}

impl Search {
    fn new(system: Arc<System>, budget: &mut Budget) -> Result<Self, Exhausted> {
        let frames = Frames::new(&system, budget)?;
        let relations = frames.summaries.len();
        let goal =
            |relation| Goal { relation, obligations: Vec::new(), conjecture: None, spent: 0 };
        let goals = (system.relations.len()..relations).map(goal).collect();
        let history = vec![Vec::new(); relations];
        Ok(Self { system, frames, goals, attempts: FxHashMap::default(), history })
    }

    fn run(&mut self, budget: &mut Budget) -> Result<Answer, Exhausted> {
        while let Some(next) = (0..self.goals.len()).min_by_key(|&at| self.goals[at].spent) {
            let summary = &self.frames.summaries[self.goals[next].relation];
            if let Some(fact) = summary.facts.first() {
                return Ok(Answer::Unsafe(derivation(&self.frames.steps, fact.step)));
            }
            if summary.level_of(&Cube::default()) == INDUCTIVE {
                self.goals.remove(next);
                continue;
            }
            if self.frames.steps.len() + self.history.iter().map(Vec::len).sum::<usize>()
                > MOST_CUBES
            {
                return Err(Exhausted::Memory);
            }
            budget.spend(1 + (self.goals.len() + self.history.len()) / 8)?;
            let before = budget.spent();
            let mut goal = self.goals.remove(next);
            let outcome = self.advance(&mut goal, budget);
            goal.spent += budget.spent() - before;
            // A goal that has been derived is reported at once.
            if !self.frames.summaries[goal.relation].facts.is_empty() {
                goal.spent = 0;
            }
            self.goals.insert(next, goal);
            outcome?;
        }
        let summaries = &self.frames.summaries[..self.system.relations.len()];
        Ok(Answer::Safe(summaries.iter().map(|summary| summary.frame(INDUCTIVE)).collect()))
    }

    /// Works on the goal's last obligation, or else begins its next level.
    fn advance(&mut self, goal: &mut Goal, budget: &mut Budget) -> Result<(), Exhausted> {
        if let Some(conjecture) = goal.conjecture.take_if(|conjecture| {
            conjecture.obligations_left == 0 || conjecture.position >= goal.obligations.len()
        }) {
            goal.obligations.truncate(conjecture.position);
        }
        let Some(Premise { relation, cube, level }) = goal.obligations.last() else {
            self.frames.push(budget)?;
            let cube = Cube::default();
            let level = self.frames.summaries[goal.relation].level_of(&cube).saturating_add(1);
            goal.obligations.push(Premise { relation: goal.relation, cube, level });
            return Ok(());
        };
        if self.frames.summaries[*relation].level_of(cube) >= *level {
            goal.obligations.pop();
            return Ok(());
        }
        match self.frames.status(*relation, cube, *level, budget)? {
            Status::Open(witness) => match self.frames.expand(cube, *level, witness, budget)? {
                Some(premise) => {
                    goal.obligations.push(premise);
                    if let Some(conjecture) = &mut goal.conjecture {
                        conjecture.obligations_left -= 1;
                    }
                }
                None => drop(goal.obligations.pop()),
            },
            Status::Blocked(core, highest) => {
                let blocked = goal.obligations.pop().expect("it was looked at");
                let lemma = self.generalise(&blocked, core, highest, budget)?;
                if goal.conjecture.is_none()
                    && let Some(cube) = self.conjecture(&blocked, &lemma, budget)?
                {
                    let position = goal.obligations.len();
                    let obligations_left = OBLIGATIONS_PER_CONJECTURE;
                    goal.conjecture = Some(Conjecture { position, obligations_left });
                    goal.obligations.push(Premise { cube, ..blocked });
                }
                self.history[blocked.relation].push(Blocking { obligation: blocked.cube, lemma });
            }
        }
        Ok(())
    }

    fn generalise(
        &mut self,
        blocked: &Premise,
        cube: Cube,
        level: Level,
        budget: &mut Budget,
    ) -> Result<Cube, Exhausted> {
        let relation = blocked.relation;
        let classes = self.system.relations.get(relation).map_or(&[][..], |it| &it.classes);
        let frames = &mut self.frames;
        Generaliser { frames, relation, classes, cube, level, required: blocked.level }.run(budget)
    }

    /// If the lemma continues a series, a cube whose lemma would end it.
    fn conjecture(
        &mut self,
        blocked: &Premise,
        lemma: &Cube,
        budget: &mut Budget,
    ) -> Result<Option<Cube>, Exhausted> {
        let relation = blocked.relation;
        let history = &self.history[relation];
        budget.spend(history.len() / 2)?;
        let is_alike = |old: &Cube, new: &Cube| old != new && old.is_parallel_to(new);
        let Some(Blocking { obligation, lemma: earlier }) =
            history.iter().rfind(|it| is_alike(&it.lemma, lemma))
        else {
            return Ok(None);
        };
        let arity = self.system.relations[relation].arity;
        // One bound that moves says nothing, but the obligations may show what moves with it.
        let moving = lemma.select(|at| lemma.literals()[at] != earlier.literals()[at]);
        let closure = if moving.literals().len() > 1 {
            earlier.extrapolate(lemma, arity, budget)?
        } else if is_alike(obligation, &blocked.cube) {
            obligation.extrapolate(&blocked.cube, arity, budget)?
        } else {
            Cube::default()
        };
        // The obligation without the bounds that keep moving may be blocked for a better reason.
        let rest = blocked.cube.select(|at| {
            let term = blocked.cube.literals()[at].term();
            moving.literals().iter().all(|bound| bound.term().terms() != term.terms())
        });
        for cube in [closure, rest] {
            if cube.literals().is_empty() || cube == blocked.cube {
                continue;
            }
            let attempts = self.attempts.entry((relation, cube.clone())).or_default();
            if *attempts < ATTEMPTS_PER_CONJECTURE
                && self.frames.summaries[relation].level_of(&cube) < blocked.level
            {
                *attempts += 1;
                return Ok(Some(cube));
            }
        }
        Ok(None)
    }
}

/// The steps that the last one depends on, renumbered.
fn derivation(steps: &[Step], last: usize) -> Vec<Step> {
    let mut is_used = vec![false; last + 1];
    is_used[last] = true;
    for position in (0..=last).rev() {
        if is_used[position] {
            for &premise in &steps[position].premises {
                is_used[premise] = true;
            }
        }
    }
    let mut renumbered = Vec::new();
    let mut used = Vec::new();
    for (step, is_used) in steps.iter().zip(is_used) {
        renumbered.push(used.len());
        if is_used {
            let premises = step.premises.iter().map(|&premise| renumbered[premise]).collect();
            used.push(Step { rule: step.rule, premises });
        }
    }
    used
}
