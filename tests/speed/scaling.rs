//! `check` against the cost of reading a program, and against itself on a tenth of the size.

use std::{path::Path, time::Instant};

use crate::{
    measure::{Measurement, check, file, heading, ms, row},
    workloads::{SHAPES, mixed},
};

fn workload(name: &str, size: usize, runs: usize) -> Measurement {
    let shape = SHAPES.iter().find(|shape| shape.0 == name).unwrap().1;
    let measurement = check(&file("workload.imp", &shape(size)), runs);
    assert_eq!(measurement.problems(), [""; 0], "{name} {size} cannot fail");
    measurement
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
        let (small, large) = (workload(name, size, 7), workload(name, 10 * size, 7));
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

pub(crate) fn against_parsing() {
    let runs = [
        ("mixed", 100_000, 7),
        ("mixed", 1_000_000, 1),
        ("wide", 60, 7),
        ("updates", 60, 7),
        ("diamond", 60, 7),
    ];
    // A child's peak memory counts its parent's, so the parsing comes after them.
    let measured = runs.map(|(name, size, runs)| {
        (format!("`check` on `{name} {size}`"), workload(name, size, runs))
    });
    let text = mixed(100_000);
    let chunks = pleach_lang::split(&text);
    let parse = |_| {
        let start = Instant::now();
        assert!(
            chunks.iter().all(|chunk| pleach_lang::parse(&text[chunk.clone()]).errors().is_empty())
        );
        start.elapsed()
    };
    let parsing = (0..7).map(parse).min().unwrap();
    heading(&["work", "time", "memory", "times the parsing"]);
    row(&[
        "lexing and parsing `mixed 100000`, one thread".into(),
        ms(parsing),
        String::new(),
        "1".into(),
    ]);
    for (name, Measurement { time, megabytes, .. }) in measured {
        row(&[
            name,
            ms(time),
            format!("{megabytes:.0} MB"),
            format!("{:.2}", time.div_duration_f64(parsing)),
        ]);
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
