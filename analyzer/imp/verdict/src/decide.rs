//! Decides the checks that the sets leave open.
//!
//! Cheap methods come first. A short search finds most real faults, and [`tabulation`] settles
//! what rests on the shapes of values. Then the [`Prover`] works on other threads, while this one
//! goes on searching.

use indexmap::IndexMap;
use pleach_automata::Budget;
use pleach_flow::{Alarm, Report, Stage, in_time};
use pleach_runner::{Effort, Runner, Target};
use rustc_hash::FxHashMap;

use crate::{
    facts::Facts,
    prove::{FIRST_TURN, Prover},
    searches::Searches,
    tabulation::{self, Seeds},
    verdict::{Doubt, Verdict, Verdicts},
};

/// The steps of one attempt at tabulation: at first about 3 ms, and enough for most that succeed.
const SHORT_TABULATION: u64 = 30_000;
const LONG_TABULATION: u64 = 1_000_000;
/// What the long attempts share.
const TABULATION_IN_ALL: u64 = 2_500_000;
/// The prover's early turns, for each check, before the search goes on.
const EARLY_PROVING: u64 = 4 * FIRST_TURN;
/// What the prover's later turns share, about a second's work.
pub(crate) const PROVING_IN_ALL: u64 = 50_000_000;
/// The random runs that are made beside those turns, and take about as long.
const GUIDED_IN_ALL: u64 = 64_000_000;

/// One verdict for each alarm. Their values live in the runner's heap.
pub fn decide<'a>(
    report: &Report<'a>,
    runner: &mut Runner<'a>,
    alarms: &[Alarm<'a>],
) -> Vec<Verdict> {
    let facts = Facts::new(report, runner);
    let targets = Vec::from_iter(alarms.iter().map(|alarm| facts.target(alarm)));
    let mut decider = Decider {
        facts,
        runner,
        targets: &targets,
        verdicts: FxHashMap::default(),
        searches: Searches::default(),
        seeds: Seeds::default(),
        prover: Prover::new(&targets, false),
    };
    decider.run();
    (0..targets.len()).map(|position| decider.verdict(position)).collect()
}

struct Decider<'r, 'a> {
    facts: Facts<'r, 'a>,
    runner: &'r mut Runner<'a>,
    targets: &'r [Target],
    verdicts: Verdicts,
    searches: Searches,
    seeds: Seeds,
    prover: Prover,
}

impl Decider<'_, '_> {
    fn run(&mut self) {
        let analysis = self.facts.report.analysis();
        let meter = analysis.meter();
        meter.during(Stage::Search, || self.search(Effort::SHORT));
        let mut guided = GUIDED_IN_ALL;
        // Classic mode is there to show what the textbook analysis can prove.
        if !analysis.options().classic {
            meter.during(Stage::Prove, || {
                self.tabulate(SHORT_TABULATION, 0);
                self.prove(EARLY_PROVING * self.open().count() as u64, &mut 0);
            });
            meter.during(Stage::Search, || self.search(Effort::MEDIUM));
            meter.during(Stage::Prove, || {
                self.tabulate(LONG_TABULATION, TABULATION_IN_ALL);
                self.prove(PROVING_IN_ALL, &mut guided);
            });
        }
        meter.during(Stage::Search, || {
            self.search(Effort::guided(guided));
            self.search(Effort::LONG);
        });
    }

    fn verdict(&mut self, position: usize) -> Verdict {
        self.verdicts.remove(&self.targets[position]).unwrap_or_else(|| {
            let unproved = self.prover.frontier(position).into_iter();
            let routes = unproved.map(|obligation| obligation.calls.clone()).collect();
            Verdict::Undecided(Doubt { proof_ran_out: self.prover.is_hopeful(position), routes })
        })
    }

    fn open(&self) -> impl Iterator<Item = Target> {
        self.targets.iter().copied().filter(|target| !self.verdicts.contains_key(target))
    }

    fn search(&mut self, effort: Effort) {
        let open = Vec::from_iter(self.open());
        self.searches.run(&self.facts, self.runner, &open, effort, &mut self.verdicts);
    }

    /// Checks that share no variable are tabulated apart. Each group gets so many steps for an attempt,
    /// and unless `in_all` is 0, an equal share of what is left of that at most.
    fn tabulate(&mut self, per_attempt: u64, in_all: u64) {
        let options = self.facts.report.analysis().options();
        let mut groups = IndexMap::<_, Vec<Target>>::new();
        for target in self.open() {
            let part =
                self.facts.slicer.of(&self.runner.program, target.function).part(target.site);
            groups.entry((target.function, part)).or_default().push(target);
        }
        let mut left = if in_all == 0 { u64::MAX } else { options.scaled(in_all) };
        for (position, group) in groups.values().enumerate() {
            let share = left / (groups.len() - position) as u64;
            let mut budget = Budget::steps(share).until(options.deadline);
            self.tabulate_group(group.clone(), options.scaled(per_attempt), &mut budget);
            left -= budget.spent().min(left);
        }
    }

    fn tabulate_group(&mut self, mut open: Vec<Target>, per_attempt: u64, budget: &mut Budget) {
        let function = open[0].function;
        let mut tried = Vec::new();
        for attempt in tabulation::ATTEMPTS {
            if open.is_empty() || budget.poll().is_err() {
                return;
            }
            let above = self.facts.calls.within(function, attempt.callers);
            let key = tabulation::Attempt { callers: above.len(), ..attempt };
            if tried.contains(&key) {
                continue;
            }
            tried.push(key);
            let Self { facts, runner, seeds, .. } = self;
            let prove = |budget: &mut Budget| {
                in_time(|| tabulation::prove(facts, runner, seeds, attempt, &above, &open, budget))
            };
            // The later attempts are larger still.
            let Ok(Ok(proved)) = budget.within(per_attempt, prove) else { return };
            open.retain(|target| !proved.contains(target));
            self.verdicts.extend(proved.into_iter().map(|target| (target, Verdict::Proved)));
        }
    }

    /// The steps of random runs are spread over the prover's rounds, and what is left of them remains.
    fn prove(&mut self, steps: u64, guided: &mut u64) {
        let options = self.facts.report.analysis().options();
        let budget = &mut Budget::steps(options.scaled(steps)).until(options.deadline);
        loop {
            let open = Vec::from_iter(self.open());
            let Self { facts, runner, verdicts, searches, prover, .. } = self;
            let left = budget.remaining();
            let is_open = |target| !verdicts.contains_key(&target);
            let Some(round) = prover.next_round(facts, runner, &is_open, budget) else { return };
            let share = (*guided as f64 * (round.steps() as f64 / left as f64).min(1.0)) as u64;
            *guided -= share;
            let search = || {
                if share > 0 {
                    searches.run(facts, runner, &open, Effort::guided(share), verdicts);
                }
            };
            let results = round.run(facts, budget, search);
            prover.record(facts, runner, results);
            for (position, &target) in self.targets.iter().enumerate() {
                if self.prover.is_proved(position) {
                    self.verdicts.entry(target).or_insert(Verdict::Proved);
                }
            }
        }
    }
}
