//! The subcommands, one module each.

mod analyze;
mod automata;
mod call;
mod check;
mod collect;
mod constraints;
mod entries;
mod explain;
mod fmt;
mod lsp;
mod omega;
mod prolog;
mod reference;
mod report;
mod rewrite;
mod run;
mod solve;
mod transducer;
mod wsks;

use std::{
    io::Write,
    path::Path,
    sync::{Arc, LazyLock},
    time::{Duration, Instant},
};

use clap::{Args, Subcommand};
use pleach_automata::Budget;
use pleach_flow::{Analysis, Options};
use pleach_ide::{Diagnostic, Severity};
use pleach_lang::StaticError;
use pleach_output::{progress, terminal::Terminal};

pub(crate) use self::call::Call;
use crate::{
    files, formula,
    outcome::{Error, Outcome, Result, complain},
    watchdog,
};

/// What a search that need not end by itself gets, unless `--timeout` says otherwise.
const SEARCH_TIME: Duration = Duration::from_secs(10);

#[derive(Subcommand)]
pub(crate) enum Command {
    Analyze(analyze::Analyze),
    Check(check::Check),
    Run(run::Run),
    Collect(collect::Collect),
    Constraints(constraints::Constraints),
    Explain(explain::Explain),
    Report(report::Report),
    Solve(solve::Solve),
    Automata(automata::Automata),
    Rewrite(rewrite::Rewrite),
    Transducer(transducer::Transduce),
    Wsks(wsks::Wsks),
    Omega(omega::Omega),
    Fmt(fmt::Fmt),
    Lsp(lsp::Lsp),
    Completions(reference::Completions),
    Man(reference::Man),
}

impl Command {
    pub(crate) fn run(self, out: &mut dyn Write) -> Result {
        match self {
            Self::Analyze(command) => command.run(out),
            Self::Check(command) => command.run(out),
            Self::Run(command) => command.run(out),
            Self::Collect(command) => command.run(out),
            Self::Constraints(command) => command.run(out),
            Self::Explain(command) => command.run(out),
            Self::Report(command) => command.run(out),
            Self::Solve(command) => command.run(out),
            Self::Automata(command) => command.run(out),
            Self::Rewrite(command) => command.run(out),
            Self::Transducer(command) => command.run(out),
            Self::Wsks(command) => command.run(out),
            Self::Omega(command) => command.run(out),
            Self::Fmt(command) => command.run(out),
            Self::Lsp(command) => Ok(command.run()),
            Self::Completions(command) => command.run(out),
            Self::Man(_) => reference::Man::run(out),
        }
    }
}

#[derive(Args, Clone, Copy)]
struct AnalysisArgs {
    /// Use textbook set-based analysis instead of the sharper default
    #[arg(long)]
    classic: bool,
    /// Allow this many times the usual work before giving up precision
    #[arg(long, value_name = "FACTOR", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    budget: u64,
    /// Print the time of each stage and the size of the problem on standard error
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    timeout: Timeout,
}

#[derive(Args, Clone, Copy)]
struct Timeout {
    /// Stop after this many seconds
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
}

impl Timeout {
    fn deadline(self) -> Option<Instant> {
        deadline_after(self.timeout?)
    }

    /// For formulas and Büchi automata, which get longer than a search does.
    fn or_usual_deadline(self) -> Option<Instant> {
        if self.timeout.is_some() {
            return self.deadline();
        }
        // The watchdog knows only a limit that is written in the call.
        let deadline = formula::usual_deadline();
        watchdog::set_deadline(deadline);
        deadline
    }

    /// For searches that need not end by themselves.
    fn search_budget(self) -> Budget {
        if self.timeout.is_some() {
            return Budget::unlimited().until(self.deadline());
        }
        let deadline = Instant::now().checked_add(SEARCH_TIME);
        watchdog::postpone(deadline);
        Budget::unlimited().until(deadline)
    }

    fn options(self) -> Options {
        Options { deadline: self.deadline(), ..Options::default() }
    }
}

/// A time limit is for the whole command, however many searches that makes.
pub(crate) fn deadline_after(limit: Duration) -> Option<Instant> {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    START.checked_add(limit)
}

fn seconds(text: &str) -> std::result::Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds, such as 3 or 0.5")
}

impl AnalysisArgs {
    /// Does some work, with progress shown while it lasts and statistics after it if asked for.
    fn metered<T>(self, work: impl FnOnce(Options) -> T) -> T {
        let options =
            Options { classic: self.classic, budget: self.budget, ..self.timeout.options() };
        let (meter, start) = (Arc::clone(&options.meter), Instant::now());
        let result = progress::during(&meter, || work(options));
        if self.stats {
            complain(&progress::statistics(&meter, start.elapsed()));
        }
        result
    }
}

/// The answer to a question. If a limit was reached, its verdict is written here.
fn or_unknown<T>(answer: Result<T>, out: &mut dyn Write) -> Result<T> {
    if matches!(answer, Err(Error::Limit(_))) {
        writeln!(out, "unknown")?;
    }
    answer
}

/// Does something with a program, unless it has static errors: those go to standard error.
fn with_program(path: &Path, options: Options, work: impl FnOnce(&Analysis) -> Result) -> Result {
    let analysis = files::open(path, options)?;
    let errors = pleach_ide::static_errors(&analysis);
    let outcome = if errors.is_empty() { work(&analysis) } else { refuse(&analysis, &errors) };
    discard(analysis);
    outcome
}

fn refuse(analysis: &Analysis, errors: &[Diagnostic]) -> Result {
    Terminal::stderr(analysis).complain(errors);
    Ok(refusal(errors))
}

/// The outcome for errors that keep a program from being analysed.
fn refusal(errors: &[Diagnostic]) -> Outcome {
    if errors.iter().all(|error| error.code == StaticError::LIMIT_EXCEEDED) {
        Outcome::Limit
    } else {
        Outcome::BadInput
    }
}

/// The outcome for what the analysis found.
fn verdict(analysis: &Analysis, diagnostics: &[Diagnostic], deny_warnings: bool) -> Outcome {
    let denied = if deny_warnings { Severity::Warning } else { Severity::Error };
    if diagnostics.iter().any(|diagnostic| diagnostic.code == StaticError::LIMIT_EXCEEDED) {
        Outcome::Limit
    } else if diagnostics.iter().any(|diagnostic| diagnostic.severity >= denied) {
        Outcome::Failure
    } else if analysis.options().is_past_deadline()
        && diagnostics.iter().any(Diagnostic::is_failure)
    {
        Outcome::Limit
    } else {
        Outcome::Success
    }
}

/// The process is about to end, which frees a large analysis much faster than dropping it does.
fn discard(analysis: Analysis) {
    std::mem::forget(analysis);
}
