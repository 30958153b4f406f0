//! Random runs, steered by what earlier ones covered.

use pleach_automata::Budget;
use pleach_lang::ir::{Expr, Set};
use rand::{SeedableRng, rngs::Xoshiro256PlusPlus};

use super::{
    DEEP_RUN_FACTOR, FEWEST_RUNS, STEPS_PER_RUN, Search,
    coverage::{Corpus, Events, Seed},
    decisions::{Decisions, Habits},
    mutation::mutate,
};

/// One run of streaks in so many is long, and the others are that many times shorter.
const RUNS_PER_LONG_RUN: u64 = 16;
/// Enough for some dozens of commands to a small program.
const STEPS_PER_SHORT_RUN: u64 = 80_000;
/// A varied run may be this many times as long as its parent.
const GROWTH: u64 = 2;
/// A choice is copied and indexed before the run, and an event is looked up after it.
const STEPS_PER_CHOICE: usize = 1;
const STEPS_PER_EVENT: usize = 2;
/// Drawing a parent and its mutations takes time even if they are short.
const STEPS_TO_PLAN: usize = 30;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Coins,
    Session,
    Streaks,
    Varied,
    /// Varied, with integers solved for together instead of picked.
    Solved,
}

/// How the steps are shared. Sharing runs instead would leave most steps to the longest kind.
const SHARES: [(Kind, u64); 5] = [
    (Kind::Coins, 2),
    (Kind::Session, 5),
    (Kind::Streaks, 3),
    (Kind::Varied, 9),
    (Kind::Solved, 1),
];

/// What random runs from one entry have found out, so that later ones can go on from there.
#[derive(Default)]
pub struct Guide {
    corpus: Corpus,
    /// The steps of each kind of run.
    spent: [u64; SHARES.len()],
    streaks: u64,
}

impl Search<'_, '_> {
    pub(super) fn guided(&mut self, guide: &mut Guide, mut budget: Budget) {
        if !self.goes_on(&budget) {
            return;
        }
        let Guide { corpus, spent, streaks } = guide;
        let mut rng =
            Xoshiro256PlusPlus::seed_from_u64(budget.remaining() + spent.iter().sum::<u64>());
        let most = (DEEP_RUN_FACTOR * STEPS_PER_RUN).min(budget.remaining() / FEWEST_RUNS);
        let mut constants = self.constants();
        let mut functions = self.bodies.len();
        let mut events = Events::new();
        while self.goes_on(&budget) {
            if functions != self.bodies.len() {
                functions = self.bodies.len();
                constants = self.constants();
            }
            let turn = (0..SHARES.len()).min_by_key(|&turn| spent[turn] / SHARES[turn].1);
            let turn = turn.expect("there are kinds of runs");
            let kind = SHARES[turn].0;
            let mut limit = STEPS_PER_SHORT_RUN;
            let mut script = Vec::new();
            if kind == Kind::Streaks {
                // Most are kept short, so that the few that never end do not take all the steps.
                *streaks += 1;
                limit =
                    most / if *streaks % RUNS_PER_LONG_RUN == 0 { 1 } else { RUNS_PER_LONG_RUN };
            } else if matches!(kind, Kind::Varied | Kind::Solved)
                && let Some((parent, donor)) = corpus.choose(&mut rng).zip(corpus.choose(&mut rng))
            {
                script = mutate(&parent.choices, &donor.choices, &mut rng);
                limit = limit.max(GROWTH * parent.steps);
            }
            let before = budget.spent();
            let planning = STEPS_TO_PLAN + STEPS_PER_CHOICE * script.len();
            let habits = match kind {
                Kind::Streaks => Habits::Streaks,
                Kind::Session => Habits::Session,
                Kind::Coins | Kind::Varied | Kind::Solved => Habits::Coins,
            };
            let mut decisions = Decisions::random(&mut rng, &constants, habits, script);
            if kind == Kind::Solved {
                decisions.most_enumerated = 0;
            }
            self.attempt(&mut decisions, Some(&mut events), limit.min(most), &mut budget);
            let seed = Seed { choices: decisions.into_choices(), steps: budget.spent() - before };
            _ = budget.spend(planning + STEPS_PER_EVENT * corpus.add(&mut events, seed));
            spent[turn] += budget.spent() - before;
        }
    }

    /// The integers written in the functions that runs have entered.
    fn constants(&self) -> Vec<i64> {
        let mut constants = vec![0];
        for &id in self.bodies.keys() {
            let function = self.runner.program.function(id);
            for expr in function.exprs.values() {
                if let Expr::Int(value) = *expr {
                    constants.push(value);
                }
            }
            for set in function.sets.values() {
                if let Set::Range(low, high) = *set {
                    constants.extend(low);
                    constants.extend(high);
                }
            }
        }
        constants.sort_unstable();
        constants.dedup();
        constants
    }
}
