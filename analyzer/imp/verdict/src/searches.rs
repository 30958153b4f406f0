//! Searches for failing runs from every entry that leads to an open check.

use indexmap::{IndexMap, IndexSet};
use pleach_lang::run::FunctionId;
use pleach_runner::{Effort, Guide, Runner, Search, Target};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::{
    facts::Facts,
    verdict::{Verdict, Verdicts},
};

/// What the searches so far have learned of each entry.
#[derive(Default)]
pub(crate) struct Searches {
    guides: FxHashMap<FunctionId, Guide>,
}

impl Searches {
    /// Adds a verdict for each target that it refutes, or proves by trying all runs.
    pub(crate) fn run<'a>(
        &mut self,
        facts: &Facts<'_, 'a>,
        runner: &mut Runner<'a>,
        open: &[Target],
        effort: Effort,
        verdicts: &mut Verdicts,
    ) {
        let options = facts.report.analysis().options();
        if !options.searches || options.is_past_deadline() {
            return;
        }
        let by_entry = by_entry(facts, open);
        let effort = effort.scaled(options.budget, by_entry.len());
        let mut may_fail = IndexSet::<Target, FxBuildHasher>::default();
        for (&entry, targets) in &by_entry {
            if options.is_past_deadline() {
                may_fail.extend(targets);
                continue;
            }
            let open = targets.iter().copied().filter(|target| !verdicts.contains_key(target));
            // A guide takes room, which a program with thousands of entries does not have for each.
            let mut guide = self.guides.remove(&entry).unwrap_or_default();
            let outcome = Search::new(runner, entry, open.collect()).run(effort, &mut guide);
            if effort.is_shared_by_all() {
                self.guides.insert(entry, guide);
            }
            may_fail.extend(targets.iter().filter(|&target| !outcome.impossible.contains(target)));
            for (target, run) in outcome.found {
                verdicts.insert(target, Verdict::Fails(run));
            }
        }
        if options.classic {
            return;
        }
        // A check is proved if it is impossible from every entry that leads to it.
        for &target in by_entry.values().flatten() {
            if !may_fail.contains(&target) {
                verdicts.entry(target).or_insert(Verdict::Proved);
            }
        }
    }
}

fn by_entry(facts: &Facts<'_, '_>, targets: &[Target]) -> IndexMap<FunctionId, Vec<Target>> {
    let mut by_entry: IndexMap<FunctionId, Vec<Target>> = IndexMap::new();
    for group in targets.chunk_by(|a, b| a.function == b.function) {
        for function in facts.calls.within(group[0].function, usize::MAX) {
            if facts.calls.is_start(function) {
                by_entry.entry(function).or_default().extend(group);
            }
        }
    }
    by_entry
}
