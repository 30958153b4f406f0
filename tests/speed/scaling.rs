//! `check` against the cost of reading a program, and against itself on a tenth of the size.

use std::{
    path::{Path, PathBuf},
    process::Command,
    time::{Duration, Instant},
};

use crate::{
    measure::{Measurement, check, file, heading, ms, once, row},
    workloads::SHAPES,
};

/// The machine's speed drifts, so things that are compared take turns.
const ROUNDS: usize = 9;

pub(crate) fn workload(name: &str, size: usize) -> PathBuf {
    let shape = SHAPES.iter().find(|shape| shape.0 == name).unwrap().1;
    file(&format!("{name}-{size}.imp"), &shape(size))
}

fn checked(path: &Path) -> Measurement {
    let measurement = check(path, 1);
    assert_eq!(measurement.problems(), [""; 0], "{} cannot fail", path.display());
    measurement
}

fn median(mut runs: Vec<Measurement>) -> Measurement {
    runs.sort_by_key(|run| run.time);
    runs.swap_remove(runs.len() / 2)
}

pub(crate) fn growth() {
    heading(&[
        "workload",
        "time",
        "memory",
        "ten times the size",
        "memory",
        "time ratio",
        "memory ratio",
    ]);
    let sizes = [
        ("mixed", 10_000),
        ("straight", 5_000),
        ("cycle", 2_000),
        ("arms", 6_000),
        ("tags", 2_000),
        ("literal", 10_000),
    ];
    for (name, size) in sizes {
        let (small, large) = (workload(name, size), workload(name, 10 * size));
        let (small, large) = (0..ROUNDS).map(|_| (checked(&small), checked(&large))).unzip();
        let (small, large) = (median(small), median(large));
        row(&[
            format!("`{name} {size}`"),
            ms(small.time),
            format!("{:.0} MB", small.megabytes),
            ms(large.time),
            format!("{:.0} MB", large.megabytes),
            format!("{:.1}", large.time.div_duration_f64(small.time)),
            format!("{:.1}", large.megabytes / small.megabytes),
        ]);
    }
}

/// Prints the nanoseconds that one thread takes to build a file's syntax trees. Reading the file,
/// splitting it and starting the process are left out.
pub(crate) fn parse(path: &Path) {
    let text = std::fs::read_to_string(path).unwrap();
    let (chunks, start) = (pleach_lang::split(&text), Instant::now());
    let trees: Vec<_> = chunks.into_iter().map(|chunk| pleach_lang::parse(&text[chunk])).collect();
    print!("{}", start.elapsed().as_nanos());
    assert!(trees.iter().all(|tree| tree.errors().is_empty()));
}

pub(crate) fn against_parsing() {
    let mixed = workload("mixed", 100_000);
    let parsed = || {
        let run =
            once(Command::new(std::env::current_exe().unwrap()).arg("parse").arg(&mixed)).unwrap();
        Measurement { time: Duration::from_nanos(run.output.parse().unwrap()), ..run }
    };
    let (parsing, checking) = (0..ROUNDS).map(|_| (parsed(), checked(&mixed))).unzip();
    let parsing = median(parsing);
    heading(&["work", "time", "memory", "times the parsing"]);
    let show = |name: &str, run: &Measurement| {
        row(&[
            name.into(),
            ms(run.time),
            format!("{:.0} MB", run.megabytes),
            format!("{:.2}", run.time.div_duration_f64(parsing.time)),
        ]);
    };
    show("lexing and parsing `mixed 100000`", &parsing);
    show("`check` on `mixed 100000`", &median(checking));
    for (name, size, rounds) in [
        ("wide", 60, ROUNDS),
        ("updates", 60, ROUNDS),
        ("diamond", 60, ROUNDS),
        ("mixed", 1_000_000, 1),
    ] {
        let path = workload(name, size);
        show(
            &format!("`check` on `{name} {size}`"),
            &median((0..rounds).map(|_| checked(&path)).collect()),
        );
    }
}

pub(crate) fn small_programs() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    heading(&["programs", "how many", "median", "slowest"]);
    let folders = [
        ("examples", "examples"),
        ("acceptance, sets", "../shared/programs/sets"),
        ("acceptance, relations", "../shared/programs/relations"),
    ];
    for (name, folder) in folders {
        let Ok(entries) = root.join(folder).read_dir() else { continue };
        let paths = entries
            .map(|entry| entry.unwrap().path())
            .filter(|path| path.extension().is_some_and(|it| it == "imp"));
        let mut times: Vec<_> = paths.map(|path| check(&path, 9).time).collect();
        times.sort();
        row(&[
            name.into(),
            times.len().to_string(),
            ms(times[times.len() / 2]),
            ms(times[times.len() - 1]),
        ]);
    }
}
