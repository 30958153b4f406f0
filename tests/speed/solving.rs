//! `pleach solve` on public problems beside other solvers, and on SWI-Prolog's library.

use std::{
    path::{Path, PathBuf},
    process::Command,
    time::Duration,
};

use crate::{
    measure::{heading, ms, once, pleach, row},
    public_data,
};

/// A peer, and its options for the same three seconds.
type Peer = (&'static str, &'static [&'static str]);

const E: Peer = ("eprover", &["--auto", "--silent", "--cpu-limit=3"]);
const Z3: Peer = ("z3", &["-T:3"]);

/// Debian's swi-prolog-nox, and the packages that it is made of.
const PACKAGES: [&str; 3] = ["swi-prolog-nox", "swi-prolog-core", "swi-prolog-core-packages"];

const COLUMNS: [&str; 6] = ["problems", "count", "Pleach", "wrong", "peer", "solved by the peer"];

/// What Pleach and its peer made of one problem.
struct Attempt {
    expected: Option<String>,
    ours: Option<String>,
    /// `None` if the peer is not installed.
    theirs: Option<Option<String>>,
}

pub(crate) fn horn() {
    heading(&COLUMNS);
    for (suite, peer, column) in [("tptp", E, 1), ("chc", Z3, 1), ("chc-integers", Z3, 2)] {
        let rows = public_data::rows(&format!("{suite}/expected.tsv"));
        let attempt = |cells: &Vec<String>| {
            attempt(&public_data::path(suite).join(&cells[0]), Some(cells[column].clone()), peer)
        };
        summarise(suite, &Vec::from_iter(rows.iter().map(attempt)), peer);
    }
}

/// For a folder of SMT-LIB files without known answers. A verdict is wrong if Z3 gives the other.
pub(crate) fn folder(folder: &Path) {
    let entries = std::fs::read_dir(folder).expect("the folder can be read");
    let mut files: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "smt2"));
    heading(&COLUMNS);
    let attempts = Vec::from_iter(files.iter().map(|file| attempt(file, None, Z3)));
    summarise(&folder.file_name().unwrap_or_default().to_string_lossy(), &attempts, Z3);
}

fn attempt(file: &Path, expected: Option<String>, (peer, options): Peer) -> Attempt {
    let run = |command: &mut Command| {
        let run = once(command.arg(file).env("TPTP", file.parent()?)).ok()?;
        Some(verdict(&run.output).map(String::from))
    };
    let ours = run(pleach().args(["solve", "--timeout", "3"])).expect("pleach starts");
    let theirs = run(Command::new(peer).args(options));
    Attempt { expected: expected.or(theirs.clone().flatten()), ours, theirs }
}

fn summarise(name: &str, attempts: &[Attempt], (peer, _): Peer) {
    let mut right = 0;
    let mut wrong = 0;
    let mut by_peer = Some(0);
    for Attempt { expected, ours, theirs } in attempts {
        let is_right = |verdict: &Option<String>| {
            verdict.is_some() && (expected.is_none() || verdict == expected)
        };
        right += usize::from(is_right(ours));
        wrong += usize::from(ours.is_some() && !is_right(ours));
        by_peer = by_peer.zip(theirs.as_ref()).map(|(sum, it)| sum + usize::from(is_right(it)));
    }
    let [count, right, wrong] = [attempts.len(), right, wrong].map(|number| number.to_string());
    let by_peer = by_peer.map_or("not installed".into(), |count| count.to_string());
    row(&[name.into(), count, right, wrong, peer.into(), by_peer]);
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
