//! Shows by infinite descent that no goal can be derived.
//!
//! Properties such as the transitivity of an order relate several unbounded terms, so no regular
//! model has them. Unfolding their goal, however, leads back to the same goal on smaller terms.
//! The result is a cyclic proof, in the sense of Brotherston and Simpson ("Sequent calculi for
//! induction and infinite descent", 2011). Constraints are carried along as in the unfold/fold
//! transformations of De Angelis, Fioravanti, Pettorossi and Proietti.
//!
//! The plain strategies take each claim as it comes. The other one generalises a claim before it
//! branches, and backs up when a lemma is false or leads to claims that are too large. It works in
//! rounds, each with wider limits. No strategy need end.

mod claim;
mod counterexample;
mod cover;
mod generalise;
mod graph;
mod resolve;
mod rules;
mod select;

use std::sync::Arc;

use pleach_automata::{Budget, Exhausted, Pattern};
use rustc_hash::FxHashSet;

use self::{
    claim::{Claim, terms},
    counterexample::Tester,
    generalise::Generaliser,
    graph::{Graph, Obligation, Unfolding},
    resolve::is_consistent,
    rules::Rules,
    select::{Lookahead, Preference, preferred, prospects, unfold},
};
use crate::task::{Clause, Lemma, Task};

/// A search that needs heavier claims than this is taken to diverge.
const HEAVIEST_CLAIM: usize = 600;
/// The claims of a proof in the making then take about a hundred megabytes.
const HEAVIEST_GRAPH: usize = 4_000_000;
/// After so many lemmas in a row that do not branch, a claim is generalised all the same.
const LONGEST_CHAIN: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Strategy {
    Plain(Preference),
    Generalising,
}

/// One search for a cyclic proof.
pub struct Descent {
    task: Arc<Task>,
    strategy: Strategy,
    /// Made in the first turn, which many tasks never get to.
    search: Option<Search>,
}

impl Descent {
    /// The searches that suit the task. Each should get turns of its own.
    pub fn strategies(task: &Arc<Task>) -> Vec<Self> {
        let mut terms = task.clauses.iter().flat_map(Clause::atoms).flat_map(Pattern::subpatterns);
        if terms.any(|term| matches!(term, Pattern::Member(_))) {
            return Vec::new();
        }
        let strategies = [
            Strategy::Plain(Preference::Oldest),
            Strategy::Plain(Preference::Largest),
            Strategy::Plain(Preference::Newest),
            Strategy::Generalising,
        ];
        strategies
            .into_iter()
            .map(|strategy| Self { task: Arc::clone(task), strategy, search: None })
            .collect()
    }

    /// Lemmas that cover the goals and their own resolvents, or `None` if it has given up. After
    /// [`Exhausted::Steps`], it goes on from where it was.
    pub fn run(&mut self, budget: &mut Budget) -> Result<Option<Vec<Lemma>>, Exhausted> {
        let search = match &mut self.search {
            Some(search) => search,
            None => self.search.insert(Search::new(&self.task, self.strategy, budget)?),
        };
        search.run(budget)
    }
}

/// What one round allows itself.
#[derive(Clone, Copy)]
struct Limits {
    claim: usize,
    graph: usize,
    /// The steps of a search for a counterexample.
    effort: u64,
}

impl Limits {
    /// Enough for a property of four or five functions.
    const FIRST: Self = Self { claim: 40, graph: 10_000, effort: 5_000 };
    const LAST: Self = Self { claim: HEAVIEST_CLAIM, graph: HEAVIEST_GRAPH, effort: 0 };

    fn widened(self) -> Option<Self> {
        let claim = self.claim * 3 / 2;
        let wider = Self { claim, graph: self.graph * 2, effort: self.effort * 3 };
        (claim <= HEAVIEST_CLAIM).then_some(wider)
    }
}

/// What is to be done about an obligation.
enum Move {
    Cover(usize),
    Add {
        claim: Claim,
        choices: Vec<Unfolding>,
        chain: usize,
    },
    /// Its claim has a counterexample.
    Refute,
    /// No lemma within the limits is left to try.
    BackUp,
}

struct Search {
    strategy: Strategy,
    rules: Rules,
    goals: Vec<Claim>,
    graph: Graph,
    tester: Tester,
    /// `None` once it has given up.
    limits: Option<Limits>,
    /// The fingerprints of the lemmas that were withdrawn in this round.
    failed: FxHashSet<u64>,
}

impl Search {
    fn new(task: &Task, strategy: Strategy, budget: &mut Budget) -> Result<Self, Exhausted> {
        budget.spend(task.clauses.len())?;
        let rules = Rules::new(task);
        let mut goals = Vec::new();
        for goal in &rules.goals {
            if is_consistent(&goal.constraints, budget)? {
                goals.push(Claim::new(terms(&goal.body), &goal.constraints, budget)?);
            }
        }
        let limits = if strategy == Strategy::Generalising { Limits::FIRST } else { Limits::LAST };
        Ok(Self {
            strategy,
            rules,
            graph: Graph::new(goals.clone()),
            goals,
            tester: Tester::new(limits.effort),
            limits: Some(limits),
            failed: FxHashSet::default(),
        })
    }

    /// Only finding a move can run out of steps, and that leaves the graph as it is.
    fn run(&mut self, budget: &mut Budget) -> Result<Option<Vec<Lemma>>, Exhausted> {
        while let Some(limits) = self.limits {
            let Some(&Obligation { parent, .. }) = self.graph.next() else {
                return Ok(Some(self.graph.lemmas()));
            };
            if self.graph.weight() > limits.graph {
                self.start_round(limits.widened());
                continue;
            }
            let next = match self.next_move(limits, budget) {
                Err(Exhausted::Size) => Move::BackUp,
                next => next?,
            };
            match (next, parent) {
                (Move::Cover(lemma), _) => self.graph.cover(lemma),
                (Move::Add { claim, choices, chain }, _) => {
                    self.graph.add_lemma(claim, choices, chain);
                }
                (Move::Refute, Some(lemma)) => {
                    budget.spend(self.graph.steps_to_revise())?;
                    self.tester.note_false(self.graph.claim(lemma));
                    self.withdraw(lemma);
                }
                (Move::BackUp, Some(lemma)) if self.strategy == Strategy::Generalising => {
                    budget.spend(self.graph.steps_to_revise())?;
                    if !self.graph.reconsider(lemma) {
                        self.withdraw(lemma);
                    }
                }
                (Move::BackUp, _) => self.start_round(limits.widened()),
                (Move::Refute, None) => self.start_round(None),
            }
        }
        Ok(None)
    }

    fn start_round(&mut self, limits: Option<Limits>) {
        self.limits = limits;
        self.graph = Graph::new(self.goals.clone());
        self.failed.clear();
        if let Some(limits) = limits {
            self.tester.try_harder(limits.effort);
        }
    }

    fn withdraw(&mut self, lemma: usize) {
        self.failed.insert(self.graph.claim(lemma).fingerprint());
        self.graph.withdraw(lemma);
    }

    fn next_move(&mut self, limits: Limits, budget: &mut Budget) -> Result<Move, Exhausted> {
        let Obligation { claim, chain, .. } = self.graph.next().expect("an obligation is open");
        if let Some(lemma) = self.graph.find_cover(claim, budget)? {
            return Ok(Move::Cover(lemma));
        }
        let claim = claim.clone();
        let chain = chain + 1;
        if claim.weight() > HEAVIEST_CLAIM {
            return Ok(Move::BackUp);
        }
        if let Strategy::Plain(preference) = self.strategy {
            let choice = preferred(&claim, preference, &self.rules, budget)?;
            let add = |choice| Move::Add { claim, choices: vec![choice], chain };
            return Ok(choice.map_or(Move::BackUp, add));
        }
        let Some(&first) = prospects(&claim, &self.rules, budget)?.first() else {
            return Ok(Move::Refute);
        };
        let may_go_on = chain <= LONGEST_CHAIN && claim.weight() <= 2 * limits.claim;
        if first.rule_count == 0 || first.rule_count == 1 && may_go_on && !self.has_failed(&claim) {
            let choices = vec![unfold(&claim, first.position, &self.rules, budget)?];
            return Ok(Move::Add { claim, choices, chain });
        }
        if self.tester.refutes(&claim, &self.rules, budget)? {
            return Ok(Move::Refute);
        }
        for claim in self.generalisations(claim, budget)?.into_iter().rev() {
            if claim.weight() <= limits.claim && !self.has_failed(&claim) {
                let lookahead = Lookahead { claim: &claim, rules: &self.rules, graph: &self.graph };
                let choices = lookahead.choices(budget)?;
                return Ok(Move::Add { claim, choices, chain: 0 });
            }
        }
        Ok(Move::BackUp)
    }

    fn has_failed(&self, claim: &Claim) -> bool {
        !self.failed.is_empty() && self.failed.contains(&claim.fingerprint())
    }

    /// Claims to try for this one, the strongest last.
    fn generalisations(
        &mut self,
        claim: Claim,
        budget: &mut Budget,
    ) -> Result<Vec<Claim>, Exhausted> {
        let mut found = vec![claim.clone()];
        let tester = &mut self.tester;
        let mut generaliser = Generaliser { claim, rules: &self.rules, tester, budget };
        generaliser.drop_atoms()?;
        found.push(generaliser.claim.clone());
        generaliser.abstract_terms()?;
        generaliser.separate_variables()?;
        generaliser.weaken_constraints()?;
        found.push(generaliser.claim);
        Ok(found)
    }
}
