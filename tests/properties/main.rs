//! What must hold for every program, tried on seeded random ones.

mod automaton_files;
mod exact_clauses;
mod fuzzed;
mod horn;
mod listings;
mod logic;
mod mona;
mod omega;
mod processes;
mod programs;
mod read_back;
mod rewriting;
mod runs;
mod short_programs;
mod toolkit;
mod top_down;

use std::{collections::HashMap, path::Path};

use pleach_flow::{Analysis, Options, Point, Report};
use pleach_ide::Severity;
use pleach_runner::{Ending, RunRequest};

use crate::{
    listings::{holds, is_subset},
    programs::{program, seeds},
    runs::{Interpreter, Observation},
    short_programs::{program_that_only_projects, program_with_a_counter, program_with_a_flag},
};

fn open(text: &str, classic: bool) -> Analysis {
    let analysis =
        Analysis::open(Path::new("random.imp"), &text, Options { classic, ..Options::default() })
            .unwrap();
    assert_eq!(pleach_ide::static_errors(&analysis), [], "{text}");
    analysis
}

fn by_label(report: &Report<'_>) -> HashMap<String, Point> {
    report
        .labelled_points()
        .into_iter()
        .map(|point| (point.label.as_ref().unwrap().to_string(), point))
        .collect()
}

fn every_run_is_covered(classic: bool) {
    let (mut values, mut failures) = (0, 0);
    for seed in seeds(200) {
        let text = program(seed, true);
        let analysis = open(&text, classic);
        let report = analysis.report();
        let (points, diagnostics) = (by_label(&report), pleach_ide::diagnostics(&report));
        let sets: Vec<_> = points
            .values()
            .flat_map(|point| &point.variables)
            .map(|variable| variable.set)
            .collect();
        let listing = report.listing(&sets);
        let states: HashMap<_, _> = sets.iter().zip(&listing.roots).collect();
        let (mut interpreter, mut known) = (Interpreter::new(&text, seed), HashMap::new());
        for observation in (0..30).flat_map(|_| interpreter.run()).collect::<Vec<_>>() {
            match observation {
                Observation::AtLabel(label, environment) => {
                    let point = &points[label.as_str()];
                    assert!(point.reachable, "seed {seed}: @{label} is reached\n{text}");
                    for (name, value) in environment {
                        let set = point.variables.iter().find(|variable| variable.name == name);
                        let is_held = set.is_some_and(|it| {
                            holds(&listing, *states[&it.set], &interpreter.heap, value, &mut known)
                        });
                        assert!(
                            is_held,
                            "seed {seed}: {name} is {} at @{label}\n{text}",
                            interpreter.heap.display(value, 200)
                        );
                        values += 1;
                    }
                }
                Observation::Failed(failure, offset) => {
                    let is_reported = diagnostics
                        .iter()
                        .any(|it| it.code == failure.code() && it.place.start == offset);
                    assert!(
                        is_reported,
                        "seed {seed}: {failure:?} at `{}`\n{text}",
                        text[offset..].lines().next().unwrap()
                    );
                    failures += 1;
                }
            }
        }
    }
    assert!(
        values > 10_000 && failures > 500,
        "only {values} values and {failures} failures were seen"
    );
}

#[test]
fn the_default_mode_covers_every_run() {
    every_run_is_covered(false);
}

#[test]
fn the_classic_mode_covers_every_run() {
    every_run_is_covered(true);
}

#[test]
fn the_default_mode_lies_inside_the_classic_one() {
    let mut compared = 0;
    for seed in seeds(150) {
        let text = program(seed, false);
        let (sharp, classic) = (open(&text, false), open(&text, true));
        let (sharp, classic) = (sharp.report(), classic.report());
        let coarse = by_label(&classic);
        for (label, point) in by_label(&sharp) {
            assert!(!point.reachable || coarse[&label].reachable, "seed {seed}: @{label}\n{text}");
            for variable in &point.variables {
                let bound = coarse[&label].variables.iter().find(|it| it.name == variable.name);
                let is_inside = bound.map_or(Some(false), |it| {
                    is_subset(&sharp.listing(&[variable.set]), &classic.listing(&[it.set]))
                });
                assert_ne!(
                    is_inside,
                    Some(false),
                    "seed {seed}: {} at @{label}\n{text}",
                    variable.name
                );
                compared += usize::from(is_inside.is_some());
            }
        }
    }
    assert!(compared > 5000, "only {compared} sets were compared");
}

#[test]
fn printed_sets_parse_back() {
    let mut compared = 0;
    for seed in seeds(100) {
        let text = program(seed, true);
        let analysis = open(&text, false);
        let report = analysis.report();
        let types: String = text
            .lines()
            .take_while(|line| line.starts_with("type"))
            .flat_map(|line| [line, "\n"])
            .collect();
        let mut sets: Vec<_> = report
            .labelled_points()
            .iter()
            .flat_map(|point| &point.variables)
            .map(|it| it.set)
            .collect();
        sets.sort();
        sets.dedup();
        for set in sets {
            let printed = report.text(set);
            let probe = format!(
                "{types}X := input({})\n@Probe\n{}",
                printed.expression,
                printed.definitions.join("\n")
            );
            let reread = open(&probe, false);
            let reread = reread.report();
            let (before, after) = (
                report.listing(&[set]),
                reread.listing(&[reread.labelled_points()[0].variables[0].set]),
            );
            let answers = [is_subset(&before, &after), is_subset(&after, &before)];
            assert!(!answers.contains(&Some(false)), "seed {seed}: {printed}\n{text}");
            compared += usize::from(!answers.contains(&None));
        }
    }
    assert!(compared > 1000, "only {compared} sets were compared");
}

/// Gives the numbers of errors and of proofs.
fn verdicts_are_right(
    options: &Options,
    programs: u64,
    generate: fn(u64) -> (String, Interpreter),
) -> (usize, usize) {
    let (mut errors, mut proofs) = (0, 0);
    for seed in seeds(programs) {
        let (text, mut interpreter) = generate(seed);
        let analysis = Analysis::open(Path::new("random.imp"), &&*text, options.clone()).unwrap();
        assert_eq!(pleach_ide::static_errors(&analysis), [], "{text}");
        let report = analysis.report();
        let (alarms, findings) =
            (pleach_ide::diagnostics(&report), pleach_ide::findings(&report).diagnostics);
        let is_kept = |code: &str, start: usize| {
            findings.iter().any(|it| it.code == code && it.place.start == start)
        };
        proofs += alarms.iter().filter(|alarm| !is_kept(alarm.code, alarm.place.start)).count();
        for observation in (0..100).flat_map(|_| interpreter.run()) {
            if let Observation::Failed(failure, offset) = observation {
                assert!(
                    is_kept(failure.code(), offset),
                    "seed {seed}: {failure:?} at `{}`\n{text}",
                    text[offset..].lines().next().unwrap()
                );
            }
        }
        for finding in &findings {
            assert_eq!(finding.severity == Severity::Error, finding.run.is_some());
            let Some(run) = finding.run.clone() else { continue };
            let request =
                RunRequest { entry: run.entry, inputs: run.inputs, seed: None, steps: u64::MAX };
            let Ok(Ending::Failed(failure)) =
                pleach_runner::Runner::new(&analysis).run(&request, |_| true)
            else {
                panic!("seed {seed}: {finding:?}\n{text}")
            };
            assert_eq!(
                (failure.failure.code(), failure.place),
                (finding.code, finding.place),
                "seed {seed}\n{text}"
            );
            errors += 1;
        }
    }
    (errors, proofs)
}

fn any_program(seed: u64) -> (String, Interpreter) {
    let text = program(seed, true);
    let interpreter = Interpreter::new(&text, seed);
    (text, interpreter)
}

/// The search finds most failures before the proof is asked, which would hide a wrong proof.
fn proof_alone() -> Options {
    Options { searches: false, ..Options::default() }
}

#[test]
fn proved_checks_never_fail_and_errors_replay() {
    let (errors, proofs) = verdicts_are_right(&Options::default(), 12, any_program);
    assert!(errors > 10, "only {errors} errors and {proofs} proofs were seen");
}

#[test]
fn without_the_search_nothing_that_fails_is_proved() {
    let (errors, proofs) = verdicts_are_right(&proof_alone(), 40, any_program);
    assert!(errors == 0 && proofs > 0, "{errors} errors and {proofs} proofs were seen");
}

/// In those programs nearly every alarm is a real fault. In these, most are not.
#[test]
fn what_a_flag_guards_is_proved() {
    let generate = |seed| {
        let text = program_with_a_flag(seed);
        let interpreter = Interpreter::new(&text, seed);
        (text, interpreter)
    };
    let (errors, proofs) = verdicts_are_right(&proof_alone(), 60, generate);
    assert!(errors == 0 && proofs >= 50, "{errors} errors and {proofs} proofs were seen");
}

#[test]
fn what_a_counter_guards_is_proved() {
    let generate = |seed| {
        let text = program_with_a_counter(seed);
        let interpreter = Interpreter::new(&text, seed);
        (text, interpreter)
    };
    let (errors, proofs) = verdicts_are_right(&proof_alone(), 40, generate);
    assert!(errors == 0 && proofs >= 60, "{errors} errors and {proofs} proofs were seen");
}

#[test]
fn a_constructor_that_is_only_projected_may_have_more_arguments() {
    let generate = |seed| {
        let text = program_that_only_projects(seed);
        let mut interpreter = Interpreter::new(&text, seed);
        interpreter.keep_inputs("unbuilt");
        (text, interpreter)
    };
    let (errors, proofs) = verdicts_are_right(&Options::default(), 10, generate);
    assert!(errors >= 15 && proofs >= 8, "only {errors} errors and {proofs} proofs were seen");
    verdicts_are_right(&proof_alone(), 10, generate);
    verdicts_are_right(&Options { classic: true, ..Options::default() }, 4, generate);
}
