//! Times whole processes, and writes tables.

use std::{
    io::Read,
    path::{Path, PathBuf},
    process::{Command, Stdio},
    time::{Duration, Instant},
};

use wait4::Wait4;

pub(crate) struct Measurement {
    pub(crate) time: Duration,
    pub(crate) megabytes: f64,
    pub(crate) output: String,
}

pub(crate) fn pleach() -> Command {
    Command::new(env!("CARGO_BIN_EXE_pleach"))
}

pub(crate) fn once(command: &mut Command) -> std::io::Result<Measurement> {
    let start = Instant::now();
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
    let mut output = String::new();
    child.stdout.take().unwrap().read_to_string(&mut output)?;
    let usage = child.wait4()?.rusage;
    Ok(Measurement { time: start.elapsed(), megabytes: usage.maxrss as f64 / 1e6, output })
}

/// The fastest of several runs of `check`, which is the one least disturbed.
pub(crate) fn check(path: &Path, runs: usize) -> Measurement {
    let runs =
        (0..runs).map(|_| once(pleach().args(["check", "--format", "json"]).arg(path)).unwrap());
    runs.min_by_key(|run| run.time).unwrap()
}

impl Measurement {
    /// The codes of the errors and warnings in the output of `check`.
    pub(crate) fn problems(&self) -> Vec<String> {
        let document: serde_json::Value = serde_json::from_str(&self.output).unwrap();
        let problems = document["diagnostics"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|it| it["severity"] != "note");
        problems.map(|it| it["code"].as_str().unwrap().to_owned()).collect()
    }
}

pub(crate) fn file(name: &str, text: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&path, text).unwrap();
    path
}

pub(crate) fn ms(time: Duration) -> String {
    let ms = time.as_secs_f64() * 1e3;
    if ms < 100.0 { format!("{ms:.1} ms") } else { format!("{ms:.0} ms") }
}

pub(crate) fn heading(columns: &[&str]) {
    println!("\n| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}

pub(crate) fn row(cells: &[String]) {
    println!("| {} |", cells.join(" | "));
}
