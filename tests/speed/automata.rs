//! The automata library on libvata's public files. `cargo bench -- vata PATH` names its binary.

use std::{
    fs,
    path::{Path, PathBuf},
    process::{Command, Stdio},
    time::{Duration, Instant},
};

use pleach_automata::{Automaton, Budget};

use crate::{
    measure::{heading, ms, pleach, row},
    public_data,
};

const VATA_OPTIONS: [&str; 2] = ["dir=up", "dir=down,sim=yes"];

pub(crate) fn compare(vata: Option<&Path>) {
    if !data("inclusion.tsv").exists() {
        return eprintln!("there are no automata in {}", data("").display());
    }
    inclusion(vata);
    normal_forms();
}

fn inclusion(vata: Option<&Path>) {
    let (pairs, mut ours, mut theirs) =
        (public_data::rows("automata/inclusion.tsv"), Duration::ZERO, Duration::ZERO);
    for pair in &pairs {
        let files = [data(&pair[0]), data(&pair[1])];
        ours += time(pleach().args(["automata", "included"]).args(&files), Duration::MAX);
        theirs += vata.map_or(Duration::ZERO, |vata| {
            VATA_OPTIONS.iter().fold(Duration::MAX, |best, options| {
                time(Command::new(vata).args(["-o", options, "incl"]).args(&files), best)
            })
        });
    }
    heading(&["inclusions", "Pleach", "libvata", "ratio"]);
    let peer = [ms(theirs), format!("{:.1}", theirs.div_duration_f64(ours))];
    let [theirs, ratio] = if vata.is_some() { peer } else { ["not given".into(), String::new()] };
    row(&[pairs.len().to_string(), ms(ours), theirs, ratio]);
}

/// Stops the process at the limit, since only the faster way counts.
fn time(command: &mut Command, limit: Duration) -> Duration {
    let start = Instant::now();
    let mut child = command.stdout(Stdio::null()).spawn().expect("the program starts");
    while limit < Duration::MAX && child.try_wait().unwrap().is_none() {
        if start.elapsed() > limit {
            child.kill().unwrap();
        }
        std::thread::sleep(Duration::from_micros(100));
    }
    let (status, time) = (child.wait().unwrap(), start.elapsed());
    assert!(time > limit || matches!(status.code(), Some(0 | 1)), "{command:?} failed");
    time.min(limit)
}

fn normal_forms() {
    let (mut states, mut slowest) = ([0; 3], (Duration::ZERO, String::new()));
    for file in public_data::rows("automata/automata.tsv") {
        let (automaton, budget) = (read(&file[0]), &mut Budget::unlimited());
        let reduced = automaton.reduce(budget).unwrap().states().len();
        let counts = [file[1].parse().unwrap(), reduced, file[4].parse().unwrap()];
        states.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
        if ("A0053"..="A0177").contains(&&*file[0]) {
            let start = Instant::now();
            let minimal = automaton.determinise(budget).unwrap().complement().minimise(budget);
            assert!(minimal.unwrap().state_count() > 0);
            slowest = slowest.max((start.elapsed(), file[0].clone()));
        }
    }
    heading(&["states", "after reduce", "after libvata's", "slowest minimal complement"]);
    let [all, ours, theirs] = states.map(|count: usize| count.to_string());
    row(&[all, ours, theirs, format!("{}, {}", ms(slowest.0), slowest.1)]);
}

fn data(name: &str) -> PathBuf {
    public_data::path("automata").join(name)
}

fn read(name: &str) -> Automaton {
    let text = fs::read_to_string(data(name)).unwrap();
    pleach_formats::timbuk::read(&text).unwrap().remove(0).automaton
}
