//! Proves checks with the prover, one way to one check at a time.
//!
//! A check is first tried within its own function, for all the arguments that the sets allow. If
//! that fails, each call of the function becomes an obligation of its own, which starts in the caller,
//! and so on outwards. So problems are as small as they can be, and the one that is left shows which
//! caller is in doubt. Obligations take turns, with more steps in each round.

use pleach_automata::{Budget, Exhausted};
use pleach_flow::in_time;
use pleach_lang::run::FunctionId;
use pleach_runner::{Runner, Target};
use pleach_solver::{Attempt, Method, Verdict};

use crate::{
    calls::CallSite,
    facts::Facts,
    horn::{self, Clauses, Direction, Route},
    round::{Outcome, Round, Turn, Work},
};

/// The steps of an obligation's first turn, about 3 ms. Most end in it.
pub(crate) const FIRST_TURN: u64 = 150_000;
/// Turns grow, so that rounds stay few.
const GROWTH: u64 = 2;
/// An obligation that has not failed is left to the callers only after a turn of this length, as their
/// problems are larger and many.
const PATIENCE: u64 = 8 * FIRST_TURN;
/// An invariant settles more checks than descent, which gets this fraction of its steps.
const DESCENT_SHARE: u64 = 3;
/// Clauses that take longer to write than this are too many to solve.
const MOST_STEPS_TO_WRITE: u64 = 1_000_000;
/// The calls on the way to one check can be exponentially many.
const MOST_OBLIGATIONS_PER_CHECK: usize = 64;

/// That no run fails a check if it gets there through some calls.
pub(crate) struct Obligation {
    pub(crate) target: Target,
    /// From the inside out.
    pub(crate) calls: Vec<CallSite>,
    pub(crate) status: Status,
    /// The obligations for each call of the outermost function, once they have been made. They
    /// together imply this one.
    outer: Option<Vec<usize>>,
    /// The position of the check's own obligation.
    root: usize,
    parent: Option<usize>,
    next_turn: u64,
    /// The methods that have not been started.
    unstarted: Vec<Method>,
    /// Those that are under way, except while they take a turn.
    started: Vec<Work>,
}

pub(crate) enum Status {
    Open,
    /// With the verified evidence, if someone is to read it.
    Proved(Option<Box<(Clauses, Verdict)>>),
    /// No number of steps would prove it from where it starts.
    Failed,
}

pub(crate) struct Prover {
    /// The checks' own come first.
    obligations: Vec<Obligation>,
    /// For each check, how many it has.
    counts: Vec<usize>,
    /// Whether the evidence is kept, and should be an invariant where there is one.
    is_for_reading: bool,
}

impl Prover {
    pub(crate) fn new(targets: &[Target], is_for_reading: bool) -> Self {
        let own = |(root, &target)| Obligation::new(target, Vec::new(), root, None);
        Self {
            obligations: targets.iter().enumerate().map(own).collect(),
            counts: vec![1; targets.len()],
            is_for_reading,
        }
    }

    /// The turns of the wanted obligations that have had the fewest steps, unless the budget is too small.
    pub(crate) fn next_round<'a>(
        &mut self,
        facts: &Facts<'_, 'a>,
        runner: &mut Runner<'a>,
        is_wanted: &dyn Fn(Target) -> bool,
        budget: &mut Budget,
    ) -> Option<Round> {
        let mut open =
            Vec::from_iter((0..self.obligations.len()).filter(|&it| self.is_worth_a_turn(it)));
        open.retain(|&it| is_wanted(self.obligations[it].target));
        let steps = open.iter().map(|&it| self.obligations[it].next_turn).min()?;
        open.retain(|&it| self.obligations[it].next_turn == steps);
        // Where not all fit, the turns are made to share what is left.
        let share = budget.remaining() / open.len() as u64 / (DESCENT_SHARE + 1) * DESCENT_SHARE;
        if share < FIRST_TURN / GROWTH || budget.poll().is_err() {
            return None;
        }
        let mut turns = Vec::new();
        for &position in &open {
            in_time(|| self.start(facts, runner, position, budget)).ok()?;
            for work in self.obligations[position].started.drain(..) {
                let steps = steps.min(share)
                    / if work.method == Method::Descent { DESCENT_SHARE } else { 1 };
                turns.push(Turn { obligation: position, steps, work });
            }
        }
        Some(Round { obligations: open, turns })
    }

    pub(crate) fn record(&mut self, facts: &Facts<'_, '_>, runner: &Runner<'_>, outcome: Outcome) {
        for (turn, verdict) in outcome.verdicts {
            self.record_turn(turn, verdict);
        }
        for position in outcome.obligations {
            self.end_turn(facts, runner, position);
        }
    }

    /// Whether the check at this position is proved.
    pub(crate) fn is_proved(&self, position: usize) -> bool {
        let obligation = &self.obligations[position];
        matches!(obligation.status, Status::Proved(_))
            || obligation
                .outer
                .as_ref()
                .is_some_and(|outer| outer.iter().all(|&it| self.is_proved(it)))
    }

    /// The obligations that prove a check, or the outermost ones that do not.
    pub(crate) fn frontier(&self, position: usize) -> Vec<&Obligation> {
        let is_proved = self.is_proved(position);
        let mut frontier = Vec::new();
        let mut pending = vec![position];
        while let Some(position) = pending.pop() {
            let obligation = &self.obligations[position];
            match (&obligation.status, &obligation.outer) {
                _ if self.is_proved(position) != is_proved => {}
                (Status::Proved(_), _) | (_, None) => frontier.push(obligation),
                (_, Some(outer)) => pending.extend(outer.iter().rev()),
            }
        }
        frontier
    }

    /// Whether more steps could still prove it.
    pub(crate) fn is_hopeful(&self, position: usize) -> bool {
        let obligation = &self.obligations[position];
        !matches!(obligation.status, Status::Failed)
            || obligation
                .outer
                .as_ref()
                .is_some_and(|outer| outer.iter().all(|&it| self.is_hopeful(it)))
    }

    fn is_worth_a_turn(&self, position: usize) -> bool {
        let mut lineage = std::iter::successors(Some(position), |&it| self.obligations[it].parent);
        matches!(self.obligations[position].status, Status::Open)
            && lineage.all(|it| !self.is_proved(it) && self.is_hopeful(it))
    }

    /// Writes the clauses for the methods that are due. Descent waits for the second turn.
    fn start<'a>(
        &mut self,
        facts: &Facts<'_, 'a>,
        runner: &mut Runner<'a>,
        position: usize,
        budget: &mut Budget,
    ) {
        facts.report.analysis().unwind_if_cancelled();
        let obligation = &mut self.obligations[position];
        let is_first_turn = obligation.next_turn == FIRST_TURN;
        for method in std::mem::take(&mut obligation.unstarted) {
            if method == Method::Descent && is_first_turn {
                obligation.unstarted.push(method);
                continue;
            }
            let direction =
                if method == Method::Descent { Direction::Backwards } else { Direction::Forwards };
            let route = Route::through(facts, runner, obligation.target, &obligation.calls);
            let write =
                |budget: &mut Budget| horn::clauses(facts, runner, &route, direction, budget);
            match budget.within(obligation.next_turn.min(MOST_STEPS_TO_WRITE), write) {
                Ok(mut clauses) => {
                    clauses.problem.needs_model = self.is_for_reading;
                    let attempt = Attempt::new(method, &mut clauses.store, &clauses.problem);
                    obligation.started.push(Work { method, clauses, attempt });
                }
                Err(Exhausted::Steps(MOST_STEPS_TO_WRITE)) => {}
                Err(_) => obligation.unstarted.push(method),
            }
        }
    }

    fn record_turn(&mut self, turn: Turn, verdict: Verdict) {
        let obligation = &mut self.obligations[turn.obligation];
        match (verdict.is_derivable(), &verdict) {
            _ if !matches!(obligation.status, Status::Open) => {}
            (Some(false), _) => {
                let evidence = self.is_for_reading.then(|| Box::new((turn.work.clauses, verdict)));
                obligation.status = Status::Proved(evidence);
            }
            (Some(true), _) => obligation.status = Status::Failed,
            (None, Verdict::Unknown(None)) => {}
            (None, _) => obligation.started.push(turn.work),
        }
    }

    fn end_turn(&mut self, facts: &Facts<'_, '_>, runner: &Runner<'_>, position: usize) {
        let obligation = &mut self.obligations[position];
        let has_methods = !obligation.started.is_empty() || !obligation.unstarted.is_empty();
        if matches!(obligation.status, Status::Open) && !has_methods {
            obligation.status = Status::Failed;
        }
        let is_in_doubt = match obligation.status {
            Status::Open => obligation.next_turn >= PATIENCE,
            Status::Proved(_) => false,
            Status::Failed => true,
        };
        obligation.next_turn = obligation.next_turn.saturating_mul(GROWTH);
        if !matches!(obligation.status, Status::Open) {
            obligation.started.clear();
        }
        if is_in_doubt {
            self.move_outwards(facts, runner, position);
        }
    }

    /// Adds an obligation for each call of the outermost function.
    fn move_outwards(&mut self, facts: &Facts<'_, '_>, runner: &Runner<'_>, position: usize) {
        let obligation = &mut self.obligations[position];
        let group = facts.calls.group(obligation.outermost());
        if obligation.outer.is_some() || group.iter().any(|&member| facts.calls.is_start(member)) {
            return;
        }
        let sites = group.iter().flat_map(|&member| facts.calls.sites(&runner.program, member));
        let sites = Vec::from_iter(sites.filter(|site| !group.contains(&site.caller)));
        let &mut Obligation { target, root, .. } = obligation;
        if self.counts[root] + sites.len() > MOST_OBLIGATIONS_PER_CHECK {
            return;
        }
        self.counts[root] += sites.len();
        let first = self.obligations.len();
        for site in sites {
            let calls = [&self.obligations[position].calls[..], &[site]].concat();
            self.obligations.push(Obligation::new(target, calls, root, Some(position)));
        }
        self.obligations[position].outer = Some((first..self.obligations.len()).collect());
    }
}

impl Obligation {
    fn new(target: Target, calls: Vec<CallSite>, root: usize, parent: Option<usize>) -> Self {
        Self {
            target,
            calls,
            status: Status::Open,
            outer: None,
            root,
            parent,
            next_turn: FIRST_TURN,
            unstarted: vec![Method::Invariant, Method::Descent],
            started: Vec::new(),
        }
    }

    fn outermost(&self) -> FunctionId {
        self.calls.last().map_or(self.target.function, |call| call.caller)
    }
}
