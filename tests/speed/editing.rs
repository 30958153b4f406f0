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

/// A place in each of many functions, and what an edit puts there, with `#` for a new number.
struct Kind {
    name: &'static str,
    /// The column at which a line is edited, and how much is replaced the first time.
    site: fn(&str) -> Option<(usize, usize)>,
    text: &'static str,
}

const KINDS: [Kind; 2] = [
    Kind {
        name: "an edit to what a function returns",
        site: |line| {
            (line.starts_with("  case sum") && line.ends_with("(0)")).then(|| (line.len() - 2, 1))
        },
        text: "#",
    },
    Kind {
        name: "an edit that adds a call and a constructor",
        site: |line| line.starts_with("  return eval").then_some((0, 0)),
        text: "  Extra := reverse([tag#])",
    },
];

/// The kinds take turns, each at a random one of its places.
pub(crate) fn latency() {
    let edits: usize = std::env::var("PLEACH_EDITS").map_or(5000, |edits| edits.parse().unwrap());
    let text = mixed(100_000);
    let cold = check(&file("workload.imp", &text), 5).time;
    let mut sites = KINDS.map(|kind| {
        let lines = text.lines().enumerate();
        Vec::from_iter(lines.filter_map(|(number, line)| Some((number, (kind.site)(line)?))))
    });
    let (mut client, mut rng) =
        (Client::start(json!({ "capabilities": {} })).0, Xoshiro256PlusPlus::seed_from_u64(1));
    client.open(URI, &text);
    assert!(client.diagnostics().is_empty());
    let (mut diagnostics, mut hovers, mut memory) =
        (KINDS.map(|_| Vec::new()), Vec::new(), Vec::new());
    for edit in 0..edits {
        let kind = edit % KINDS.len();
        let site = rng.random_range(0..sites[kind].len());
        let (line, (column, length)) = sites[kind][site];
        let new = KINDS[kind].text.replace('#', &(1_000_000 + edit).to_string());
        sites[kind][site].1.1 = new.len();
        let start = Instant::now();
        client.edit(URI, [(line, column), (line, column + length)], &new);
        assert!(client.diagnostics().is_empty());
        diagnostics[kind].push(start.elapsed());
        let start = Instant::now();
        assert!(client.at("hover", URI, (line - 5, 8)).is_object());
        hovers.push(start.elapsed());
        memory.extend(resident_megabytes(client.server.id()));
    }
    heading(&["on `mixed 100000`", "median", "95th percentile", "of a cold `check`"]);
    row(&["a cold `check`".into(), ms(cold), String::new(), "100%".into()]);
    KINDS.iter().zip(diagnostics).for_each(|(kind, times)| timing(kind.name, times, cold));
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
