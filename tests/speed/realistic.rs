//! What `check` decides on programs as people write them, and how long the hardest take.

use std::{
    fs,
    path::{Path, PathBuf},
    time::Duration,
};

use crate::{
    measure::{check, heading, ms, pleach, row},
    public_data,
    scaling::workload,
};

const RUNS: usize = 3;

#[derive(Default)]
struct Score {
    safe: usize,
    proved: usize,
    undecided_checks: usize,
    faulty: usize,
    refuted: usize,
    times: Vec<Duration>,
}

pub(crate) fn programs() {
    let yardstick = check(&workload("mixed", 100_000), RUNS).time;
    heading(&[
        "programs",
        "proved",
        "checks undecided",
        "faults found",
        "median",
        "slowest",
        "over `mixed 100000`",
    ]);
    for folder in ["facts", "numbers", "apps"] {
        let entries = fs::read_dir(public_data::shared("programs").join(folder)).unwrap();
        let paths = entries.map(|entry| entry.unwrap().path());
        let mut score = Score::default();
        paths
            .filter(|path| path.extension().is_some_and(|it| it == "imp"))
            .for_each(|path| score.add(path));
        score.times.sort();
        let slowest = score.times[score.times.len() - 1];
        row(&[
            folder.to_owned(),
            format!("{} of {}", score.proved, score.safe),
            score.undecided_checks.to_string(),
            format!("{} of {}", score.refuted, score.faulty),
            ms(score.times[score.times.len() / 2]),
            ms(slowest),
            format!("{:.1}", slowest.div_duration_f64(yardstick)),
        ]);
    }
}

/// Each path is the folder of a Prolog project.
pub(crate) fn prolog_projects(paths: &[String]) {
    let yardstick = check(&workload("mixed", 100_000), RUNS).time;
    heading(&["project", "warnings", "time", "memory", "over `mixed 100000`"]);
    for path in paths {
        let measurement = check(path.as_ref(), RUNS);
        row(&[
            path.clone(),
            measurement.problems().len().to_string(),
            ms(measurement.time),
            format!("{:.0} MB", measurement.megabytes),
            format!("{:.1}", measurement.time.div_duration_f64(yardstick)),
        ]);
    }
}

impl Score {
    fn add(&mut self, path: PathBuf) {
        let measurement = check(&path, RUNS);
        self.times.push(measurement.time);
        let document: serde_json::Value = serde_json::from_str(&measurement.output).unwrap();
        let diagnostics = document["diagnostics"].as_array().unwrap();
        let is_refuted = diagnostics.iter().any(|it| it["severity"] == "error");
        if fs::read_to_string(&path).unwrap().contains("// fails:") {
            self.faulty += 1;
            self.refuted += usize::from(is_refuted);
            return;
        }
        assert!(!is_refuted, "{} cannot fail", path.display());
        let undecided = undecided_checks(&path);
        self.safe += 1;
        self.proved += usize::from(undecided == 0);
        self.undecided_checks += undecided;
    }
}

/// From the last line of `check`, which ends in `N undecided`.
fn undecided_checks(path: &Path) -> usize {
    let output = pleach().arg("check").arg(path).output().unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    let (counts, _) = text.rsplit_once(" undecided").expect("there is a summary");
    counts.rsplit(' ').next().unwrap().parse().expect("a count comes before it")
}
