//! What an analysis is doing, and afterwards what it did.

use std::{
    fmt::Write,
    io::IsTerminal,
    sync::mpsc::{RecvTimeoutError, channel},
    time::Duration,
};

use indicatif::{HumanCount, ProgressBar};
use pleach_flow::{Count, Meter, Stage};

const QUIET_FOR: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(100);

/// Shows a line of progress on a terminal once the work has taken a second.
pub fn during<T>(meter: &Meter, work: impl FnOnce() -> T) -> T {
    if !std::io::stderr().is_terminal() {
        return work();
    }
    std::thread::scope(|scope| {
        let (_working, finished) = channel::<()>();
        scope.spawn(move || {
            let lasts = |time| finished.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
            if !lasts(QUIET_FOR - TICK) {
                return;
            }
            let spinner = ProgressBar::new_spinner();
            while lasts(TICK) {
                let [items, functions, calls] =
                    [Count::ChunksParsed, Count::Functions, Count::Contexts]
                        .map(|count| HumanCount(meter.count(count)));
                spinner.set_message(format!(
                    "{items} items parsed, {functions} functions reached, {calls} calls solved"
                ));
                spinner.tick();
            }
            spinner.finish_and_clear();
        });
        work()
    })
}

pub fn statistics(meter: &Meter, elapsed: Duration) -> String {
    let mut text = String::new();
    let stages = Stage::ALL.map(|stage| (format!("{stage:?}").to_lowercase(), meter.time(stage)));
    for (name, time) in stages.into_iter().chain([("elapsed".into(), elapsed)]) {
        let _ = writeln!(text, "{name:<18}{:>10.1} ms", time.as_secs_f64() * 1e3);
    }
    let counts = [
        ("functions", Count::Functions),
        ("calls solved", Count::Contexts),
        ("set variables", Count::SetVariables),
        ("clauses", Count::Clauses),
        ("states", Count::States),
        ("collapsed cycles", Count::CollapsedCycles),
    ];
    text + &counts.map(|(name, count)| format!("{name:<18}{:>10}", meter.count(count))).join("\n")
}
