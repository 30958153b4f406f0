//! The language server on a large file, through the protocol.

use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};
use serde_json::json;

use crate::{
    client::Client,
    measure::{check, file, heading, ms, row},
    workloads::mixed,
};

const URI: &str = "untitled:mixed";

/// Each edit puts a number never used before into what a random function returns.
pub(crate) fn latency() {
    let edits: usize = std::env::var("PLEACH_EDITS").map_or(5000, |edits| edits.parse().unwrap());
    let text = mixed(100_000);
    let cold = check(&file("workload.imp", &text), 5).time;
    let sites = text
        .lines()
        .enumerate()
        .filter(|(_, line)| line.starts_with("  case sum") && line.ends_with("(0)"));
    let mut sites: Vec<_> = sites.map(|(number, line)| (number, line.len() - 2, 1)).collect();
    let (mut client, mut rng) =
        (Client::start(json!({ "capabilities": {} })).0, Xoshiro256PlusPlus::seed_from_u64(1));
    client.open(URI, &text);
    assert!(client.diagnostics().is_empty());
    let (mut diagnostics, mut hovers, mut memory) = (Vec::new(), Vec::new(), Vec::new());
    for edit in 0..edits {
        let site = rng.random_range(0..sites.len());
        let ((line, column, length), number) = (sites[site], (1_000_000 + edit).to_string());
        sites[site].2 = number.len();
        let start = Instant::now();
        client.edit(URI, [(line, column), (line, column + length)], &number);
        assert!(client.diagnostics().is_empty());
        diagnostics.push(start.elapsed());
        let start = Instant::now();
        assert!(client.at("hover", URI, (line - 5, 8)).is_object());
        hovers.push(start.elapsed());
        memory.extend(resident_megabytes(client.server.id()));
    }
    heading(&["on `mixed 100000`", "median", "95th percentile", "of a cold `check`"]);
    row(&["a cold `check`".into(), ms(cold), String::new(), "100%".into()]);
    timing("from an edit to its diagnostics", diagnostics, cold);
    timing("hover", hovers, cold);
    heading(&["edits", "most memory in use"]);
    for (fifth, samples) in memory.chunks(edits.div_ceil(5)).enumerate() {
        let first = fifth * edits.div_ceil(5);
        row(&[
            format!("{} to {}", first + 1, first + samples.len()),
            format!("{} MB", samples.iter().max().unwrap()),
        ]);
    }
}

fn timing(name: &str, mut times: Vec<Duration>, cold: Duration) {
    times.sort();
    let (median, high) = (times[times.len() / 2], times[times.len() * 95 / 100]);
    row(&[
        name.into(),
        ms(median),
        ms(high),
        format!("{:.1}%", 100.0 * high.div_duration_f64(cold)),
    ]);
}

/// Only Linux says.
fn resident_megabytes(process: u32) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kibibytes: u64 = status.split("VmRSS:").nth(1)?.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes * 1024 / 1_000_000)
}
