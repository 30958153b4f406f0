//! `pleach wsks`

use std::{
    fmt::Display,
    io::{self, Write},
    path::PathBuf,
    time::{Duration, Instant},
};

use clap::Args;
use pleach_logic::{Domain, Example, Problem, mona};
use pleach_output::terminal::printable;

use super::{Timeout, automata::Format, or_unknown};
use crate::{
    formula::{self, FormulaFile},
    input::Input,
    outcome::{Error, Outcome, Result},
};

/// Decide a formula of WS1S, WS2S or S1S in MONA's syntax, or one about terms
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
        match self.format {
            Some(format) => self.write_automaton(format, out),
            None => {
                let decided = self.decide(out);
                or_unknown(decided, out)
            }
        }
    }

    fn read(&self) -> Result<FormulaFile> {
        let limits = formula::limits(self.timeout.or_usual_deadline(), self.memory);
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
        if self.mona && (file.source.is_about_terms() || file.source.is_s1s()) {
            let path = self.file.display();
            let header = if file.source.is_s1s() { "s1s" } else { "terms" };
            return Err(Error::BadInput(format!(
                "{path}: MONA has no `{header}` header, and no output for one; leave out `--mona`"
            )));
        }
        let last_step = "the search for examples, which each free first-order variable can double";
        if file.source.is_s1s() {
            let (answer, problem) = file.compile(Problem::decide_periodic, last_step)?;
            let cases = [answer.example, answer.counterexample]
                .map(|values| values.map(|it| assignments(&it, &problem)));
            write_cases(&problem, "periodic", cases, out)?;
            return Ok(Outcome::Success);
        }
        let (answer, problem) = file.compile(Problem::decide, last_step)?;
        if !self.mona {
            let cases = [&answer.example, &answer.counterexample]
                .map(|example| example.as_ref().map(|it| lines(it, &problem)));
            write_cases(&problem, "least", cases, out)?;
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

/// The cases are the lines of an example and of a counterexample.
fn write_cases(
    problem: &Problem,
    adjective: &str,
    cases: [Option<Vec<String>>; 2],
    out: &mut dyn Write,
) -> io::Result<()> {
    let verdict = match cases {
        [None, _] => "unsatisfiable",
        [Some(_), None] => "valid",
        [Some(_), Some(_)] => "satisfiable",
    };
    writeln!(out, "{verdict}")?;
    if cases == [None, None] {
        let cause = match problem.formulas.domain() {
            Domain::Terms(it) if it.symbols().all(|symbol| it.arity(symbol) > 0) => {
                "no symbol is a constant, so there is no term"
            }
            _ => "the restrictions and assertions never hold",
        };
        writeln!(out, "\nThere is no counterexample either: {cause}.")?;
    }
    for (kind, lines) in ["example", "counterexample"].into_iter().zip(cases) {
        let lines = lines.unwrap_or_default();
        if !lines.is_empty() {
            writeln!(out, "\nA {adjective} {kind}:")?;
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
    term.into_iter().chain(assignments(&example.values, problem)).collect()
}

fn assignments(values: &[impl Display], problem: &Problem) -> Vec<String> {
    let values = problem.variables.iter().zip(values);
    values.map(|((name, _), value)| format!("{name} = {value}")).collect()
}
