//! Runs the target that `PLEACH_FUZZ` names under libFuzzer.

#![no_main]

mod targets;

use std::sync::LazyLock;

static TARGET: LazyLock<String> =
    LazyLock::new(|| std::env::var("PLEACH_FUZZ").expect("PLEACH_FUZZ names a target"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| targets::run(&TARGET, bytes));
