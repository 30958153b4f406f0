//! `pleach rewrite` on processes.

use crate::harness::{piped, pleach};

#[test]
fn only_the_start_of_a_sequence_runs() {
    let text = "Processes P\n  a -> a\n  b -> bad\nStart a . b";
    piped("rewrite", text, &["--pattern", "_ . bad"]).exits(0).mentions("_ . bad: unreachable");
    piped("rewrite", text, &["--start", "a || b", "--pattern", "bad || _"])
        .exits(1)
        .mentions("-> a || bad");
}

#[test]
fn the_last_thread_returns_its_value() {
    let text = "Processes P\n  a -> 0\n  b . c -> done\nStart (a || b) . c\nPatterns done";
    piped("rewrite", text, &[]).exits(1).mentions("(a || b) . c\n  -> b . c\n  -> done");
}

#[test]
fn the_race_is_found_and_its_repair_proved() {
    pleach(&["rewrite", "examples/rewrite/driver.tmb"]).exits(1).mentions("is reached by");
    pleach(&["rewrite", "examples/rewrite/driver_locked.tmb"]).exits(0).mentions("lock, lock");
}

#[test]
fn an_exponentially_long_run_still_gets_its_verdict() {
    let rules = (0..60).map(|it| format!("p{0} -> p{it} . p{it}\n", it + 1));
    let text = format!("Processes P\n{}p0 -> 0\nStart p60 . done", String::from_iter(rules));
    piped("rewrite", text, &["--pattern", "done"]).exits(1).mentions("too long to write");
}

#[test]
fn a_slip_gets_its_place() {
    piped("rewrite", "Processes P\n  a -> b |\n", &[])
        .exits(2)
        .complains("2:10: expected a process");
    piped("rewrite", "Processes P\n  0 -> b\n", &[]).exits(2).complains("2:3: the left side");
    piped("rewrite", "Processes P\n  a -> b\nStart a", &["--pattern", "c"])
        .exits(2)
        .complains("no start has `c`");
}

#[test]
fn the_keywords_are_still_names_elsewhere() {
    let text = "Ops Processes:0 TopDown:1\nTRS R\nProcesses -> TopDown(Processes)\nSet Start\nProcesses\nPatterns\nTopDown(_)";
    piped("rewrite", text, &[]).exits(1).mentions("TopDown(_): reachable");
}
