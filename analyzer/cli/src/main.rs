//! The `pleach` command.

mod commands;
mod files;
mod formula;
mod input;
mod memory;
mod outcome;
mod page;
mod replace;
mod watchdog;

use std::{
    convert::Infallible,
    io::Write,
    panic,
    process::{self, ExitCode},
    thread,
};

use clap::{CommandFactory, FromArgMatches, Parser};

use crate::{
    commands::{Call, Command},
    outcome::{Error, Outcome},
};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Finds the values that each variable of a program can have at each point, and the places where a
/// run can fail.
#[derive(Parser)]
#[command(version, after_help = "Example:\n  pleach analyze examples/walk.imp")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

/// What Rust exits with after a panic.
const PANICKED: i32 = 101;

fn main() -> ExitCode {
    let arguments = Cli::command().get_matches();
    let Cli { command } = Cli::from_arg_matches(&arguments).unwrap_or_else(|error| error.exit());
    let call = Call::new(&arguments);
    if !call.is_server() {
        exit_on_panic();
    }
    let address_limit = memory::address_limit();
    if let Some(limit) = address_limit {
        // The rest is for the heap.
        pleach_flow::fit_threads_into(usize::try_from(limit / 8).unwrap_or(usize::MAX));
    }
    watchdog::set_deadline(call.time_limit().and_then(commands::deadline_after));
    let work = move || -> Infallible { process::exit(run(command) as i32) };
    match thread::Builder::new().stack_size(pleach_flow::STACK_BYTES).spawn(work) {
        Ok(worker) => {
            watchdog::watch(&call.unknown(), address_limit, || worker.is_finished());
            // The worker ends the process, unless it panics.
            let Err(_panic) = worker.join();
            process::exit(PANICKED)
        }
        Err(error) => {
            eprintln!("error: cannot start: {error}");
            Outcome::Limit.into()
        }
    }
}

fn run(command: Command) -> Outcome {
    let mut out = watchdog::Output;
    let result = pleach_flow::in_time(|| command.run(&mut out))
        .unwrap_or_else(|cause| Err(Error::Limit(format!("{cause}; `--timeout` allows more"))));
    watchdog::stand_down();
    let outcome = out.flush().map_err(Into::into).and(result).unwrap_or_else(Error::report);
    if outcome == Outcome::BadInput
        && let Some(hint) = files::other_command(std::env::args_os().skip(1))
    {
        outcome::complain(&format!("note: {hint}"));
    }
    outcome
}

/// A panic on one thread ends them all, so that no other runs on or hides it behind an answer.
fn exit_on_panic() {
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        report(panic);
        process::exit(PANICKED);
    }));
}
