//! Looks for a ground derivation of a goal.
//!
//! [`forward`] derives facts with variables, lightest first, and is complete. [`backward`] works
//! from one goal by iterative deepening, and copes with relations too large to list. The searches
//! take turns, and each goal has its own, so that a hard goal cannot starve an easy one. Any of
//! them yields ground instances of clauses, which [`proof`] puts in order.

mod backward;
mod forward;
mod index;
mod proof;
mod rules;
mod terms;
mod unify;

use pleach_automata::{Budget, Exhausted, Pattern, Store, Symbol};

use self::{backward::Backward, forward::Forward, rules::Rules, unify::Bank};
use super::{HornClause, Problem, ProofStep};

/// The steps of the first round: enough for most small problems to end in it.
const FIRST_ROUND: u64 = 20_000;
/// Forward search settles more of the public problems, so it gets this many times the steps.
const FORWARD_WEIGHT: u64 = 4;
/// With less, a turn would be spent on starting again.
const SHORTEST_TURN: u64 = 200;
/// Once a proof has been found that is too large, the other searches get a fraction of a second.
const LAST_ROUND_FOR_SMALLER_PROOF: u64 = 200_000;
/// With more goals, searching forwards for each would repeat too much of the same work.
const MOST_SEPARATE_GOALS: usize = 16;

pub(super) struct Refuter {
    bank: Bank,
    rules: Rules,
}

/// A constant for when the clauses leave a term open.
pub(super) fn spare_constant(store: &mut Store) -> Symbol {
    store.symbol("anything", 0)
}

impl Refuter {
    pub(super) fn new(store: &mut Store, problem: &Problem) -> Self {
        let mut usable = Vec::new();
        for (position, clause) in problem.clauses.iter().enumerate() {
            if !problem.approximate.contains(&position) && has_only_single_sets(store, clause) {
                usable.push((position, clause));
            }
        }
        let constant = usable
            .iter()
            .flat_map(|(_, clause)| clause.terms())
            .find(|term| matches!(term, Pattern::Apply(_, args) if args.is_empty()))
            .cloned()
            .unwrap_or_else(|| Pattern::Apply(spare_constant(store), Vec::new()));
        let mut bank = Bank::new(&constant, &problem.defaults);
        let rules = Rules::new(&mut bank, &usable);
        Self { bank, rules }
    }

    /// `None` if there is no derivation, and [`Exhausted::Size`] if only too large a one was found.
    pub(super) fn run(self, budget: &mut Budget) -> Result<Option<Vec<ProofStep>>, Exhausted> {
        let Self { mut bank, rules } = self;
        let mut turns = turns(&rules);
        let mut round = FIRST_ROUND;
        let mut is_derivable = false;
        while !turns.is_empty() {
            for mut turn in std::mem::take(&mut turns) {
                let steps = (round.saturating_mul(turn.weight) / turn.among).max(SHORTEST_TURN);
                match budget.within(steps, |budget| turn.search.run(&mut bank, budget)) {
                    Ok(None) if !turn.covers_all_goals => {}
                    Err(Exhausted::Size) => is_derivable = true,
                    Err(Exhausted::Steps(_)) if budget.poll().is_ok() => turns.push(turn),
                    Err(_) if is_derivable => return Err(Exhausted::Size),
                    Err(exhausted) => return budget.poll().and(Err(exhausted)),
                    Ok(proof) => return Ok(proof),
                }
            }
            if is_derivable && round > LAST_ROUND_FOR_SMALLER_PROOF {
                break;
            }
            round = round.saturating_add(round / 2);
        }
        if is_derivable { Err(Exhausted::Size) } else { Ok(None) }
    }
}

/// A proof names the members that it uses, so a set in a clause must leave no choice.
fn has_only_single_sets(store: &Store, clause: &HornClause) -> bool {
    clause.terms().all(|term| match term {
        Pattern::Member(set) => store.is_single(*set),
        Pattern::Variable(_) | Pattern::Apply(..) => true,
    })
}

/// A search, which gets `weight / among` of each round's steps.
struct Turn<'a> {
    search: Search<'a>,
    weight: u64,
    among: u64,
    covers_all_goals: bool,
}

enum Search<'a> {
    Forward(Box<Forward<'a>>),
    Backward(Backward<'a>),
}

impl Search<'_> {
    fn run(
        &mut self,
        bank: &mut Bank,
        budget: &mut Budget,
    ) -> Result<Option<Vec<ProofStep>>, Exhausted> {
        bank.undo(0);
        let instances = match self {
            Self::Forward(forward) => forward.run(bank, budget)?,
            Self::Backward(backward) => backward.run(bank, budget)?,
        };
        match instances {
            Some(instances) => proof::steps(bank, &instances),
            None => Ok(None),
        }
    }
}

fn turns(rules: &Rules) -> Vec<Turn<'_>> {
    let goals = rules.goals();
    let among = goals.len() as u64;
    let forward = |goals| Search::Forward(Box::new(Forward::new(rules, goals)));
    let mut turns = vec![Turn {
        search: forward(goals),
        weight: FORWARD_WEIGHT,
        among: 1,
        covers_all_goals: true,
    }];
    for &goal in goals {
        let search = Search::Backward(Backward::new(rules, goal));
        turns.push(Turn { search, weight: 1, among, covers_all_goals: among == 1 });
    }
    if (2..=MOST_SEPARATE_GOALS).contains(&goals.len()) {
        for goal in goals.chunks(1) {
            turns.push(Turn { search: forward(goal), weight: 1, among, covers_all_goals: false });
        }
    }
    turns
}
