//! `pleach wsks`

use std::{
    io::{self, Write},
    path::PathBuf,
    time::{Duration, Instant},
};

use clap::Args;
use pleach_logic::{Answer, Domain, Example, Problem, Verdict, mona};

use super::{Timeout, automata::Format, or_unknown};
use crate::{
    formula::{self, FormulaFile},
    input::Input,
    outcome::{Error, Outcome, Result},
    output::terminal::printable,
    watchdog,
};

/// Decide a formula of WS1S or WS2S in MONA's syntax, or one about terms
#[derive(Args)]
#[command(after_help = "Examples:
  pleach wsks examples/logic/adder.mona
  pleach wsks examples/logic/descending.mona --format grammar
  pleach wsks examples/logic/adder.mona --mona -q")]
pub(crate) struct Wsks {
    /// A MONA file, or - for standard input
    file: PathBuf,
    /// Print the formula's minimal automaton instead of a verdict
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Print the verdict and the examples as MONA does
    #[arg(long, conflicts_with = "format")]
    mona: bool,
    /// With --mona, leave out the heading and the time, as `mona -q` does
    #[arg(short, long, requires = "mona")]
    quiet: bool,
    /// Give up when the formula and its automata take about this much memory
    #[arg(long, value_name = "MEGABYTES", default_value_t = formula::MEGABYTES)]
    memory: usize,
    #[command(flatten)]
    timeout: Timeout,
}

impl Wsks {
    pub(super) fn run(self, out: &mut dyn Write) -> Result {
        if self.timeout.timeout.is_none() {
            // The watchdog knows only a limit that is written in the call.
            watchdog::set_deadline(formula::usual_deadline());
        }
        match self.format {
            Some(format) => self.write_automaton(format, out),
            None => {
                let decided = self.decide(out);
                or_unknown(decided, out)
            }
        }
    }

    fn read(&self) -> Result<FormulaFile> {
        let deadline = match self.timeout.timeout {
            Some(_) => self.timeout.deadline(),
            None => formula::usual_deadline(),
        };
        let limits = formula::limits(deadline, self.memory);
        FormulaFile::read(Input::open(&self.file)?, &limits)
    }

    fn write_automaton(&self, format: Format, out: &mut dyn Write) -> Result {
        // JSON and pictures are built as a tree of values before they become text.
        let transition_bytes = match format {
            Format::Json | Format::Svg | Format::Dot => 2_000,
            _ => 300,
        };
        format.write(&self.read()?.automaton(transition_bytes)?, out)
    }

    fn decide(&self, out: &mut dyn Write) -> Result {
        let start = Instant::now();
        let file = self.read()?;
        if self.mona && file.source.is_about_terms() {
            let path = self.file.display();
            return Err(Error::BadInput(format!(
                "{path}: MONA has no `terms` header, and no output for one; leave out `--mona`"
            )));
        }
        let last_step = "the search for examples, which each free first-order variable can double";
        let (answer, problem) = file.compile(Problem::decide, last_step)?;
        if !self.mona {
            write_answer(&problem, &answer, out)?;
        } else if self.quiet {
            write!(out, "{}", mona::write_analysis(&problem, &answer))?;
        } else {
            writeln!(out, "ANALYSIS\n{}", mona::write_analysis(&problem, &answer))?;
            writeln!(out, "Total time: {}", clock_time(start.elapsed()))?;
        }
        Ok(Outcome::Success)
    }
}

/// Hours, minutes, seconds and hundredths.
fn clock_time(time: Duration) -> String {
    let seconds = time.as_secs();
    let hundredths = time.subsec_millis() / 10;
    format!("{:02}:{:02}:{:02}.{hundredths:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

fn write_answer(problem: &Problem, answer: &Answer, out: &mut dyn Write) -> io::Result<()> {
    let verdict = match answer.verdict() {
        Verdict::Valid => "valid",
        Verdict::Satisfiable => "satisfiable",
        Verdict::Unsatisfiable => "unsatisfiable",
    };
    writeln!(out, "{verdict}")?;
    if answer.example.is_none() && answer.counterexample.is_none() {
        let cause = match problem.formulas.domain() {
            Domain::Terms(it) if it.symbols().all(|symbol| it.arity(symbol) > 0) => {
                "no symbol is a constant, so there is no term"
            }
            _ => "the restrictions and assertions never hold",
        };
        writeln!(out, "\nThere is no counterexample either: {cause}.")?;
    }
    for (kind, example) in
        [("example", &answer.example), ("counterexample", &answer.counterexample)]
    {
        let lines = example.as_ref().map(|it| lines(it, problem)).unwrap_or_default();
        if !lines.is_empty() {
            writeln!(out, "\nA least {kind}:")?;
        }
        for line in lines {
            writeln!(out, "  {}", printable(&line))?;
        }
    }
    Ok(())
}

fn lines(example: &Example, problem: &Problem) -> Vec<String> {
    let term = match (&example.term, problem.formulas.domain()) {
        (Some(term), Domain::Terms(alphabet)) => Some(term.text(alphabet)),
        _ => None,
    };
    let values = problem.variables.iter().zip(&example.values);
    term.into_iter().chain(values.map(|((name, _), value)| format!("{name} = {value}"))).collect()
}
