//! The `pleach` command.

mod codes;
mod commands;
mod files;
mod formula;
mod input;
mod outcome;
mod output;
mod replace;

use std::{
    io::{BufWriter, Write},
    process::ExitCode,
};

use clap::Parser;

use crate::{commands::Command, outcome::Outcome};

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

fn main() -> ExitCode {
    let command = Cli::parse().command;
    let work = move || {
        let mut out = BufWriter::new(std::io::stdout());
        let result = command.run(&mut out);
        out.flush().map_err(Into::into).and(result).unwrap_or_else(outcome::Error::report)
    };
    match std::thread::Builder::new()
        .stack_size(pleach_flow::STACK_BYTES)
        .spawn(work)
        .map(|worker| worker.join())
    {
        Ok(Ok(outcome)) => {
            if outcome == Outcome::BadInput
                && let Some(hint) = files::other_command(std::env::args_os().skip(1))
            {
                outcome::complain(&format!("note: {hint}"));
            }
            outcome.into()
        }
        Ok(Err(_panic)) => ExitCode::from(101),
        Err(error) => {
            eprintln!("error: cannot start: {error}");
            Outcome::Limit.into()
        }
    }
}
