//! Decides the checks that the sets leave open.
//!
//! A short [`search`] for failing inputs comes first, since most real faults are shallow. What it
//! leaves goes to the [`relational`] proof, and what that leaves to a long search.

use indexmap::{IndexMap, IndexSet};
use pleach_automata::Budget;
use pleach_flow::{Alarm, Item, Report, Stage, in_time};
use pleach_lang::run::FunctionId;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::{
    execute::Runner,
    relational,
    search::{Effort, Search},
    target::{Counterexample, Functions, Target},
};

/// The most that one attempt at a proof may take, so that a hard function leaves time for others.
const STEPS_PER_ATTEMPT: u64 = 1_000_000;
/// What all attempts share, so that a program with many alarms takes little longer.
const STEPS_IN_ALL: u64 = 20_000_000;
/// However many functions there are, each gets enough for an easy proof.
const FEWEST_STEPS_PER_ATTEMPT: u64 = 2000;

#[derive(Clone, Debug)]
pub enum Verdict {
    Proved,
    Fails(Counterexample),
    /// With whether the proof stopped for want of budget, and not of precision.
    Undecided {
        proof_ran_out: bool,
    },
}

/// One verdict for each alarm. Their values live in the runner's heap.
pub fn decide<'a>(
    report: &Report<'a>,
    runner: &mut Runner<'a>,
    alarms: &[Alarm<'a>],
) -> Vec<Verdict> {
    let callers = Callers::new(report, runner);
    let targets: Vec<Target> = alarms
        .iter()
        .map(|alarm| Target {
            function: callers.ids[&alarm.item],
            site: alarm.site,
            failure: alarm.failure,
        })
        .collect();
    let mut decider =
        Decider { report, runner, callers, verdicts: FxHashMap::default(), targets: &targets };
    let meter = report.analysis().meter();
    meter.during(Stage::Search, || decider.search(Effort::SHORT));
    // Classic mode is there to show what the textbook analysis can prove.
    let ran_out = if report.analysis().options().classic {
        Vec::new()
    } else {
        meter.during(Stage::Prove, || decider.prove())
    };
    meter.during(Stage::Search, || decider.search(Effort::LONG));
    let undecided =
        |target: &Target| Verdict::Undecided { proof_ran_out: ran_out.contains(&target.function) };
    targets
        .iter()
        .map(|target| decider.verdicts.remove(target).unwrap_or_else(|| undecided(target)))
        .collect()
}

struct Decider<'r, 'a> {
    report: &'r Report<'a>,
    runner: &'r mut Runner<'a>,
    callers: Callers,
    targets: &'r [Target],
    verdicts: FxHashMap<Target, Verdict>,
}

impl Decider<'_, '_> {
    /// The undecided checks, in one group for each function.
    fn open(&self) -> Vec<Vec<Target>> {
        let open: Vec<_> = self
            .targets
            .iter()
            .copied()
            .filter(|target| !self.verdicts.contains_key(target))
            .collect();
        open.chunk_by(|a, b| a.function == b.function).map(<[_]>::to_vec).collect()
    }

    fn search(&mut self, effort: Effort) {
        let options = self.report.analysis().options();
        if !options.searches || options.is_past_deadline() {
            return;
        }
        let mut by_entry: IndexMap<FunctionId, Vec<Target>> = IndexMap::new();
        for group in self.open() {
            for function in self.callers.within(group[0].function, usize::MAX) {
                if self.callers.is_start[function.index()] {
                    by_entry.entry(function).or_default().extend(&group);
                }
            }
        }
        let effort = effort.scaled(options.budget, by_entry.len());
        let mut may_fail = IndexSet::<Target, FxBuildHasher>::default();
        for (&entry, targets) in &by_entry {
            if options.is_past_deadline() {
                may_fail.extend(targets);
                continue;
            }
            let open = targets
                .iter()
                .copied()
                .filter(|target| !self.verdicts.contains_key(target))
                .collect();
            let outcome = Search::new(self.runner, entry, open).run(effort);
            for &target in targets {
                if !outcome.impossible.contains(&target) {
                    may_fail.insert(target);
                }
            }
            for (target, run) in outcome.found {
                self.verdicts.insert(target, Verdict::Fails(run));
            }
        }
        if options.classic {
            return;
        }
        // A check is proved if it is impossible from every entry that leads to it.
        for &target in by_entry.values().flatten() {
            if !may_fail.contains(&target) {
                self.verdicts.entry(target).or_insert(Verdict::Proved);
            }
        }
    }

    /// Returns the functions for which an attempt ran out of steps.
    fn prove(&mut self) -> Vec<FunctionId> {
        let groups = self.open();
        let options = self.report.analysis().options();
        let share = STEPS_IN_ALL / relational::ATTEMPTS.len() as u64 / groups.len().max(1) as u64;
        let steps = options.scaled(share.clamp(FEWEST_STEPS_PER_ATTEMPT, STEPS_PER_ATTEMPT));
        let mut ran_out = Vec::new();
        for mut open in groups {
            let function = open[0].function;
            let mut tried = Vec::new();
            for attempt in relational::ATTEMPTS {
                if options.is_past_deadline() {
                    return ran_out;
                }
                let above = self.callers.within(function, attempt.callers);
                let key = relational::Attempt { callers: above.len(), ..attempt };
                if open.is_empty() || tried.contains(&key) {
                    continue;
                }
                tried.push(key);
                let is_start = |function: &FunctionId| {
                    self.callers.is_start[function.index()]
                        || self.callers.of(*function).any(|caller| !above.contains(&caller))
                };
                let starts: Vec<_> = above.iter().copied().filter(is_start).collect();
                let budget = Budget::steps(steps).until(options.deadline);
                let report = self.report;
                let runner = &mut *self.runner;
                let prove =
                    || relational::prove(report, runner, attempt, &above, &starts, &open, budget);
                match in_time(prove) {
                    Ok(Ok(proved)) => {
                        open.retain(|target| !proved.contains(target));
                        for target in proved {
                            self.verdicts.insert(target, Verdict::Proved);
                        }
                    }
                    Ok(Err(_)) | Err(_) => ran_out.push(function),
                }
            }
        }
        ran_out
    }
}

/// Who calls whom, among the functions that runs can enter.
struct Callers {
    ids: FxHashMap<Item, FunctionId>,
    callers: Vec<Vec<FunctionId>>,
    /// Entries, and functions that no entry reaches. What they are analysed for covers every call.
    is_start: Vec<bool>,
}

impl Callers {
    fn new(report: &Report<'_>, runner: &Runner<'_>) -> Self {
        let items = &report.analysis().scope().functions;
        let ids: FxHashMap<_, _> =
            items.iter().copied().zip(runner.program.function_ids()).collect();
        let is_start: Vec<_> = items
            .iter()
            .map(|&item| {
                report.analysis().outline(item).is_entry || report.reached(item).is_speculative
            })
            .collect();
        let mut callers = vec![Vec::new(); items.len()];
        for &item in items {
            let reached = report.reached(item);
            if reached.is_speculative || !reached.is_entered() {
                continue;
            }
            for callee in &report.analysis().outline(item).calls {
                callers[ids[callee].index()].push(ids[&item]);
            }
        }
        Self { ids, callers, is_start }
    }

    fn of(&self, function: FunctionId) -> impl Iterator<Item = FunctionId> {
        let callers: &[FunctionId] =
            if self.is_start[function.index()] { &[] } else { &self.callers[function.index()] };
        callers.iter().copied()
    }

    /// The function, and those that lead to it in at most `distance` calls.
    fn within(&self, function: FunctionId, distance: usize) -> Functions {
        let mut found = Functions::from_iter([function]);
        let mut done = 0;
        for _ in 0..distance {
            let level = done..found.len();
            done = found.len();
            if level.is_empty() {
                break;
            }
            for position in level {
                found.extend(self.of(found[position]));
            }
        }
        found
    }
}
