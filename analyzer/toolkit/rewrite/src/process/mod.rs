//! Process rewrite systems (Mayr, "Process rewrite systems", 2000): programs with recursion and threads.
//!
//! Without `||` on the left of a rule, reachability is decided exactly.

mod backward;
mod counting;
mod forward;
mod fragments;
mod read;
mod rules;
mod search;
mod summaries;
mod terms;

use pleach_automata::{Automaton, Budget};

pub use self::terms::{Process, Terms};
use self::{forward::Facts, fragments::Fragments, rules::Rules, summaries::Summaries};
use crate::Bounded;

/// A run may be exponentially long, and an exact verdict does not need it.
const RUN_STEPS: u64 = 5_000_000;
/// After so many steps of counting, the search gets its turn.
const COUNTING_STEPS: u64 = 200_000_000;

pub struct System {
    pub terms: Terms,
    rules: Rules,
    pub start: Vec<Process>,
    /// They serve every pattern. With the start that they are for.
    summaries: Option<(Vec<Process>, Summaries)>,
    /// Each as it was written.
    pub patterns: Vec<(String, Process)>,
}

#[derive(Debug)]
pub enum Verdict {
    /// With a run that has been replayed, unless that is too long.
    Reachable(Option<Vec<Process>>),
    Unreachable(Invariant),
    Unknown,
}

#[derive(Debug)]
pub enum Invariant {
    /// The one of [`System::reachable`], which is exact.
    Automaton,
    /// All the reachable processes.
    Finite(Vec<Process>),
    /// No reachable process has all the names of one of these, each as often.
    Excluded(Vec<Vec<Process>>),
}

impl System {
    /// Whether a rule has `||` on its left.
    pub fn synchronises(&self) -> bool {
        self.rules.synchronises
    }

    pub fn decide(&mut self, pattern: Process, budget: &mut Budget) -> Bounded<Verdict> {
        let Self { terms, rules, start, summaries, .. } = self;
        let mut fragments = Fragments::new(pattern, terms, budget)?;
        let run = if rules.synchronises {
            let count = |it: &mut Budget| counting::excluded(rules, start, pattern, terms, it);
            if let Some(excluded) = budget.attempt(COUNTING_STEPS, count)?.flatten() {
                return Ok(Verdict::Unreachable(Invariant::Excluded(excluded)));
            }
            match search::breadth_first(rules, start, &mut fragments, terms, budget)? {
                Verdict::Reachable(Some(run)) => run,
                other => return Ok(other),
            }
        } else {
            let (_, summaries) = match summaries.take().filter(|it| it.0 == *start) {
                Some(known) => summaries.insert(known),
                None => summaries
                    .insert((start.clone(), Summaries::of_processes(rules, start, terms, budget)?)),
            };
            let facts = Facts::new(summaries, &mut fragments, terms, budget)?;
            let Some(fact) = start.iter().find_map(|&it| facts.find(Process::ZERO, it, 0)) else {
                return Ok(Verdict::Unreachable(Invariant::Automaton));
            };
            match budget.attempt(RUN_STEPS, |part| facts.run(fact, terms, part))? {
                Some(run) => run,
                None => return Ok(Verdict::Reachable(None)),
            }
        };
        let mut is_run =
            start.contains(&run[0]) && fragments.is_match(run[run.len() - 1], terms, budget)?;
        for step in run.windows(2) {
            is_run &= rules.successors(step[0], terms, budget)?.contains(&step[1]);
        }
        assert!(is_run, "a run can be replayed");
        Ok(Verdict::Reachable(Some(run)))
    }

    /// Each reachable process in at least one of its spellings. If a rule synchronises, it may have more.
    pub fn reachable(&mut self, budget: &mut Budget) -> Bounded<Automaton> {
        let rules = self.rules.without_synchronising(&mut self.terms);
        let summaries = Summaries::of_processes(&rules, &self.start, &mut self.terms, budget)?;
        forward::automaton(&summaries, &self.start, &mut self.terms, budget)
    }

    /// The processes that can reach a match, in every spelling. If a rule synchronises, it may have more.
    pub fn reaching(&mut self, pattern: Process, budget: &mut Budget) -> Bounded<Automaton> {
        let rules = self.rules.without_synchronising(&mut self.terms);
        backward::automaton(&rules, pattern, &mut self.terms, budget)
    }
}
