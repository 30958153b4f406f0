//! `pleach solve` on public problems beside other solvers, and on SWI-Prolog's library.

use std::{process::Command, time::Duration};

use crate::{
    measure::{heading, ms, once, pleach, row},
    public_data,
};

/// A folder of problems, its peer, and the peer's options for the same three seconds.
const SUITES: [(&str, &str, &[&str]); 2] =
    [("tptp", "eprover", &["--auto", "--silent", "--cpu-limit=3"]), ("chc", "z3", &["-T:3"])];

/// Debian's swi-prolog-nox, and the packages that it is made of.
const PACKAGES: [&str; 3] = ["swi-prolog-nox", "swi-prolog-core", "swi-prolog-core-packages"];

pub(crate) fn horn() {
    heading(&["problems", "count", "Pleach", "wrong", "peer", "solved by the peer"]);
    for (suite, peer, options) in SUITES {
        let (folder, rows) =
            (public_data::path(suite), public_data::rows(&format!("{suite}/expected.tsv")));
        let results = rows.iter().map(|cells| {
            let run = |command: &mut Command| {
                let run = once(command.arg(folder.join(&cells[0])).env("TPTP", &folder)).ok()?;
                Some(verdict(&run.output).map(|word| word == cells[1]))
            };
            let ours = run(pleach().args(["solve", "--timeout", "3"])).expect("pleach starts");
            (cells[2] == "true", ours, run(Command::new(peer).args(options)))
        });
        let all: Vec<_> = results.collect();
        let in_h1: Vec<_> = all.iter().copied().filter(|it| it.0).collect();
        for (name, results) in [(suite.into(), all), (format!("{suite}, in H1"), in_h1)] {
            if results.is_empty() {
                continue;
            }
            let ours =
                |is_right| results.iter().filter(|it| it.1 == Some(is_right)).count().to_string();
            let theirs: Option<usize> =
                results.iter().map(|it| Some(usize::from(it.2? == Some(true)))).sum();
            let theirs = theirs.map_or("not installed".into(), |it| it.to_string());
            row(&[name, results.len().to_string(), ours(true), ours(false), peer.into(), theirs]);
        }
    }
}

fn verdict(output: &str) -> Option<&str> {
    let word = output.split_once("SZS status ").map_or(output, |it| it.1).split_whitespace().next();
    word.filter(|word| ["Satisfiable", "Unsatisfiable", "sat", "unsat"].contains(word))
}

pub(crate) fn prolog() {
    let listed =
        once(Command::new("dpkg").arg("-L").args(PACKAGES)).map(|it| it.output).unwrap_or_default();
    let files: Vec<_> = listed.lines().filter(|path| path.ends_with(".pl")).collect();
    if files.is_empty() {
        return eprintln!("Debian's swi-prolog-nox is not installed");
    }
    let (mut counts, mut slowest) = ([0; 4], (Duration::ZERO, ""));
    for path in &files {
        let start = std::time::Instant::now();
        let output = pleach().args(["solve", path]).output().unwrap();
        let (time, text) = (start.elapsed(), String::from_utf8_lossy(&output.stdout));
        let facts = [
            output.status.success() && time < Duration::from_secs(2),
            text.contains("[unreadable-clause]"),
            text.contains("the exact solution cost too much"),
            !matches!(output.status.code(), Some(0..=3)),
        ];
        counts.iter_mut().zip(facts).for_each(|(count, fact)| *count += usize::from(fact));
        slowest = slowest.max((time, path.rsplit('/').next().unwrap()));
    }
    heading(&[
        "files",
        "analysed in under 2 s",
        "with an unreadable clause",
        "with less precision",
        "crashes",
        "slowest",
    ]);
    let counts = [files.len()].into_iter().chain(counts).map(|it| it.to_string());
    row(&counts.chain([format!("{}, {}", ms(slowest.0), slowest.1)]).collect::<Vec<_>>());
}
