//! Processes against a plain search of their runs.

use std::collections::BTreeSet;

use pleach_automata::Budget;
use pleach_rewrite::process::{System, Verdict};
use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus as Random};

use crate::programs::seeds;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Process {
    Any,
    Name(u8),
    /// The empty one is 0.
    Sequence(Vec<Process>),
    Threads(Vec<Process>),
}

use Process::{Any, Name, Sequence, Threads};

fn sequence(parts: &[Process]) -> Process {
    let parts = Vec::from_iter(parts.iter().flat_map(Process::parts));
    if let [only] = &parts[..] { only.clone() } else { Sequence(parts) }
}

fn threads(parts: &[Process]) -> Process {
    let mut all = Vec::from_iter(parts.iter().flat_map(Process::threads));
    all.sort();
    if all.len() < 2 { sequence(&all) } else { Threads(all) }
}

impl Process {
    fn random(random: &mut Random, depth: usize, is_pattern: bool) -> Self {
        match random.random_range(if depth == 0 { 4..10 } else { 0..10 }) {
            kind @ 0..4 => {
                let parts = [(); 2].map(|()| Self::random(random, depth - 1, is_pattern));
                if kind < 2 { sequence(&parts) } else { threads(&parts) }
            }
            4 | 5 if is_pattern => Any,
            4 => sequence(&[]),
            _ => Name(random.random_range(0..4)),
        }
    }

    fn parts(&self) -> Vec<Self> {
        if let Sequence(parts) = self { parts.clone() } else { vec![self.clone()] }
    }

    fn threads(&self) -> Vec<Self> {
        match self {
            Threads(threads) => threads.clone(),
            Sequence(parts) if parts.is_empty() => Vec::new(),
            _ => vec![self.clone()],
        }
    }

    fn cuts(&self) -> Vec<[Self; 2]> {
        let parts = self.parts();
        (0..=parts.len()).map(|at| [sequence(&parts[..at]), sequence(&parts[at..])]).collect()
    }

    fn partitions(&self) -> Vec<[Self; 2]> {
        let all = self.threads();
        let side = |mask: usize, bit| {
            threads(&Vec::from_iter(
                (0..all.len()).filter(|it| mask >> it & 1 == bit).map(|it| all[it].clone()),
            ))
        };
        (0..1 << all.len()).map(|mask| [side(mask, 0), side(mask, 1)]).collect()
    }

    fn matches(&self, pattern: &Self) -> bool {
        match pattern {
            Any => true,
            Sequence(parts) if !parts.is_empty() => self
                .cuts()
                .iter()
                .any(|[a, b]| a.matches(&parts[0]) && b.matches(&sequence(&parts[1..]))),
            Threads(parts) => self
                .partitions()
                .iter()
                .any(|[a, b]| a.matches(&parts[0]) && b.matches(&threads(&parts[1..]))),
            _ => self == pattern,
        }
    }

    fn successors(&self, rules: &[[Self; 2]]) -> BTreeSet<Self> {
        let mut next =
            BTreeSet::from_iter(rules.iter().filter(|it| it[0] == *self).map(|it| it[1].clone()));
        let is_proper = |[part, _]: &[Self; 2]| part != self && !part.parts().is_empty();
        for [first, rest] in self.cuts().into_iter().filter(is_proper) {
            next.extend(
                first.successors(rules).into_iter().map(|it| sequence(&[it, rest.clone()])),
            );
        }
        for [some, others] in self.partitions().into_iter().filter(is_proper) {
            next.extend(
                some.successors(rules).into_iter().map(|it| threads(&[it, others.clone()])),
            );
        }
        next
    }

    fn text(&self) -> String {
        let joined = |parts: &[Self], mark| {
            format!("({})", Vec::from_iter(parts.iter().map(Self::text)).join(mark))
        };
        match self {
            Any => "_".into(),
            Name(number) => format!("n{number}"),
            Sequence(parts) if parts.is_empty() => "0".into(),
            Sequence(parts) => joined(parts, " . "),
            Threads(parts) => joined(parts, " || "),
        }
    }
}

/// The small processes that are reachable, and whether those are all.
fn search(rules: &[[Process; 2]], start: &Process) -> (Vec<Process>, bool) {
    let mut found = vec![start.clone()];
    let mut is_complete = true;
    let mut next = 0;
    while let Some(process) = found.get(next).cloned() {
        next += 1;
        for successor in process.successors(rules) {
            if successor.text().matches('n').count() > 5 || found.len() > 40 {
                is_complete = false;
            } else if !found.contains(&successor) {
                found.push(successor);
            }
        }
    }
    (found, is_complete)
}

fn verdicts_agree_with_a_search(synchronises: bool) {
    let mut counts = [0; 2];
    for seed in seeds(100) {
        let random = &mut Random::seed_from_u64(seed);
        let rules = [(); 5].map(|()| {
            let names = [(); 2].map(|()| Name(random.random_range(0..4)));
            let left = match random.random_range(0..4) {
                0 => sequence(&names),
                1 if synchronises => threads(&names),
                _ => names[0].clone(),
            };
            [left, Process::random(random, 2, false)]
        });
        let start = sequence(&[Process::random(random, 2, false), Name(0)]);
        let lines =
            rules.iter().map(|[left, right]| format!("{} -> {}\n", left.text(), right.text()));
        let text = format!(
            "Processes P\n{}unused -> n0 . n1 . n2 . n3\nStart {}",
            String::from_iter(lines),
            start.text()
        );
        let mut system = System::read(&text).unwrap().unwrap();
        let (found, is_complete) = search(&rules, &start);
        let mut patterns = Vec::from([(); 4].map(|()| Process::random(random, 3, true)));
        patterns.extend(found.last().cloned());
        for pattern in patterns {
            let is_found = found.iter().any(|it| it.matches(&pattern));
            let case = format!("{text}\nPatterns {}", pattern.text());
            let pattern = system.read_process(&pattern.text(), true).unwrap();
            let steps = if system.synchronises() { 50_000 } else { u64::MAX };
            let is_reachable = match system.decide(pattern, &mut Budget::steps(steps)) {
                Ok(Verdict::Reachable(_)) => true,
                Ok(Verdict::Unreachable(_)) => false,
                Ok(Verdict::Unknown) | Err(_) => continue,
            };
            counts[usize::from(is_reachable)] += 1;
            assert!(is_reachable == is_found || is_reachable && !is_complete, "{case}");
            let budget = &mut Budget::unlimited();
            let forward = system.reachable(budget).unwrap();
            let backward = system.reaching(pattern, budget).unwrap();
            let meet = forward.common_term([&backward], budget).unwrap().is_some();
            assert!(meet == is_reachable || meet && system.synchronises(), "{case}");
        }
    }
    assert!(counts.iter().all(|&it| it > 100), "{counts:?}");
}

#[test]
fn reachability_is_exact_without_synchronising() {
    verdicts_agree_with_a_search(false);
}

#[test]
fn no_verdict_on_synchronising_threads_is_wrong() {
    verdicts_agree_with_a_search(true);
}
