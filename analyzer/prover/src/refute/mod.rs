//! Looks for a ground derivation of a goal.
//!
//! `forward` derives facts with variables, lightest first, and is complete. `backward` works
//! from one goal by iterative deepening, and copes with relations too large to list. `unfold`
//! also works from a goal, and is the one search that solves constraints on integers. The searches
//! take turns, and each goal has its own, so that a hard goal cannot starve an easy one. Any of
//! them yields ground instances of clauses, which `proof` puts in order.

mod backward;
mod defaults;
mod forward;
mod index;
mod meet;
mod proof;
mod resolution;
mod rules;
mod saturation;
mod store;
mod terms;
mod unfold;
mod unify;
mod values;

use pleach_automata::{Budget, Exhausted};

pub use self::saturation::{SaturatedClause, Saturation};
pub(crate) use self::values::replay;
use self::{
    backward::Backward,
    forward::Forward,
    resolution::{Resolution, Selection},
    rules::Rules,
    unfold::{Order, Unfolding},
    unify::Bank,
};
use crate::task::{Proof, Task};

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

/// The searches for a proof of one task.
pub struct Refuter {
    bank: Bank,
    rules: Rules,
}

impl Refuter {
    /// Prepares the clauses that a proof may use.
    pub fn new(task: &Task) -> Self {
        let mut bank = Bank::new(task);
        let rules = Rules::new(&mut bank, task);
        Self { bank, rules }
    }

    /// `None` if there is no derivation, and [`Exhausted::Size`] if only too large a one was found.
    pub fn run(self, budget: &mut Budget) -> Result<Option<Proof>, Exhausted> {
        let Self { mut bank, rules } = self;
        let both_ways = meet::both_ways(&rules, &mut bank);
        let mut turns = turns(&rules, both_ways.as_ref(), &bank);
        let mut round = FIRST_ROUND;
        let mut is_derivable = false;
        let mut is_incomplete = false;
        while !turns.is_empty() {
            for mut turn in std::mem::take(&mut turns) {
                let steps = (round.saturating_mul(turn.weight) / turn.among).max(SHORTEST_TURN);
                match budget.within(steps, |budget| turn.search.run(&rules, &mut bank, budget)) {
                    Ok(None) if !turn.covers_all_goals => {}
                    Err(Exhausted::Size) => is_derivable = true,
                    Err(Exhausted::Steps(_)) if budget.poll().is_ok() => turns.push(turn),
                    Err(Exhausted::Memory) if !bank.is_full() => is_incomplete = true,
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
        if is_derivable {
            Err(Exhausted::Size)
        } else if is_incomplete {
            Err(Exhausted::Memory)
        } else {
            Ok(None)
        }
    }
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
    BothWays(Box<Forward<'a>>),
    Backward(Backward<'a>),
    Resolution(Box<Resolution>),
    Unfolding(Box<Unfolding<'a>>),
}

impl Search<'_> {
    fn run(
        &mut self,
        rules: &Rules,
        bank: &mut Bank,
        budget: &mut Budget,
    ) -> Result<Option<Proof>, Exhausted> {
        bank.undo(0);
        let instances = match self {
            Self::Forward(forward) => forward.run(bank, budget)?,
            Self::BothWays(forward) => forward.run(bank, budget)?.map(|mut instances| {
                meet::turn_back(rules, &mut instances, &bank.terms);
                instances
            }),
            Self::Resolution(resolution) => match resolution.run(rules, bank, budget)? {
                Some(empty) => Some(resolution.instances(empty, rules, bank)?),
                None => None,
            },
            Self::Backward(backward) => backward.run(bank, budget)?,
            Self::Unfolding(unfolding) => unfolding.run(bank, budget)?,
        };
        match instances {
            Some(instances) => proof::steps(bank, &instances),
            None => Ok(None),
        }
    }
}

fn turns<'a>(rules: &'a Rules, both_ways: Option<&'a Rules>, bank: &Bank) -> Vec<Turn<'a>> {
    let goals = rules.goals();
    let among = goals.len() as u64;
    let for_all = |search, weight| Turn { search, weight, among: 1, covers_all_goals: true };
    let for_one = |search| Turn { search, weight: 1, among, covers_all_goals: among == 1 };
    let unfolding = |goal, order| Search::Unfolding(Box::new(Unfolding::new(rules, goal, order)));
    let mut turns = Vec::new();
    if rules.have_constraints {
        for order in [Order::Oldest, Order::Newest] {
            turns.extend(goals.iter().map(|&goal| for_one(unfolding(goal, order))));
        }
        return turns;
    }
    let forward = |goals| Search::Forward(Box::new(Forward::new(rules, goals)));
    turns.push(for_all(forward(goals), FORWARD_WEIGHT));
    turns.extend(goals.iter().map(|&goal| for_one(Search::Backward(Backward::new(rules, goal)))));
    for order in [Order::Oldest, Order::Newest] {
        turns.extend(goals.iter().map(|&goal| for_one(unfolding(goal, order))));
    }
    if let Some(both) = both_ways {
        turns.push(for_all(Search::BothWays(Box::new(Forward::new(both, both.goals()))), 1));
    }
    let relevant = rules.relevant_to(goals, &bank.terms);
    for selection in [Selection::Instantiated, Selection::Ordered] {
        turns.push(for_all(Search::Resolution(Box::new(Resolution::new(&relevant, selection))), 1));
    }
    if (2..=MOST_SEPARATE_GOALS).contains(&goals.len()) {
        for goal in goals.chunks(1) {
            turns.push(for_one(forward(goal)));
        }
    }
    turns
}
