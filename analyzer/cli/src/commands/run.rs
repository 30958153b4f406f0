use std::{io::Write, path::PathBuf};

use clap::Args;
use pleach_lang::run::{Limit, Machine};
use pleach_output::terminal::Terminal;
use pleach_runner::{Ending, RunRequest};

use super::{Timeout, with_program};
use crate::outcome::{Error, Outcome, Result, complain};

/// Run a program
#[derive(Args)]
#[command(
    after_help = "Examples:\n  pleach run examples/reverse.imp --input '[a, b, b]'\n  pleach run examples/search_tree.imp --entry insert --seed 1"
)]
pub(crate) struct Run {
    /// The program, or - for standard input
    file: PathBuf,
    /// Run this function instead of the main program, and print its result
    #[arg(long, value_name = "FN")]
    entry: Option<String>,
    /// The next value: for the entry's arguments, then for each `input` and `?` in turn
    #[arg(long = "input", value_name = "TERM", allow_hyphen_values = true)]
    inputs: Vec<String>,
    /// Choose the remaining inputs at random, the same ones for the same seed
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Stop after this many instructions
    #[arg(long, value_name = "N", default_value_t = 200_000_000)]
    steps: u64,
    #[command(flatten)]
    timeout: Timeout,
}

impl Run {
    pub(super) fn run(self, out: &mut dyn Write) -> Result {
        let Self { file, entry, inputs, seed, steps, timeout } = self;
        let request = RunRequest { entry, inputs, seed, steps };
        with_program(&file, timeout.options(), |analysis| {
            let mut written = Ok(());
            let mut runner = pleach_runner::Runner::new(analysis);
            if request.entry.is_none() && !runner.has_main() {
                complain("note: the file has no main program; `--entry FN` runs a function");
            }
            let ending = runner.run(&request, |line| {
                written = writeln!(out, "{line}");
                written.is_ok()
            });
            written.and_then(|()| out.flush())?;
            match ending.map_err(|error| Error::BadInput(error.to_string()))? {
                Ending::Finished { result, unused_inputs } => {
                    if request.entry.is_some() {
                        writeln!(out, "{result}")?;
                    }
                    if unused_inputs > 0 {
                        complain(&format!(
                            "note: the run ended without asking for the last {unused_inputs} of its inputs"
                        ));
                    }
                }
                // An input's set may have been too long in the making to offer a member.
                Ending::Discarded | Ending::Limit(_) if analysis.options().is_past_deadline() => {
                    let cause = "the run was stopped: its time ran out; `--timeout` allows more";
                    return Err(Error::Limit(cause.into()));
                }
                Ending::Discarded => {}
                Ending::Failed(failure) => {
                    Terminal::stderr(analysis)
                        .complain(&[pleach_ide::describe_failed_run(analysis, &failure)]);
                    return Ok(Outcome::Failure);
                }
                Ending::Limit(limit) => {
                    return Err(Error::Limit(format!(
                        "the run was stopped: {}",
                        cause(limit, steps)
                    )));
                }
            }
            Ok(Outcome::Success)
        })
    }
}

fn cause(limit: Limit, steps: u64) -> String {
    match limit {
        Limit::Steps => format!("it took more than {steps} steps; `--steps` raises that limit"),
        Limit::CallDepth => {
            format!("its calls nest too deeply; the limit is {} levels", Machine::MAX_CALL_DEPTH)
        }
        Limit::HeapSize => "it built too many different values".into(),
        Limit::IntegerOverflow => "an integer does not fit in 64 bits".into(),
    }
}
