//! `pleach wsks`

use std::{io::Write, path::PathBuf};

use clap::Args;
use pleach_logic::{Domain, Example, Problem, Verdict};

use super::{Timeout, automata::Format, or_unknown};
use crate::{
    formula,
    input::Input,
    outcome::{Outcome, Result},
    output::terminal::printable,
};

/// Decide a formula of WS1S or WS2S in MONA's syntax, or one about terms
#[derive(Args)]
#[command(after_help = "Examples:
  pleach wsks examples/logic/adder.mona
  pleach wsks examples/logic/descending.mona --format grammar")]
pub(crate) struct Wsks {
    /// A MONA file, or - for standard input
    file: PathBuf,
    /// Print the formula's minimal automaton instead of a verdict
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Give up when the automata take about this much memory
    #[arg(long, value_name = "MEGABYTES", default_value_t = formula::MEGABYTES)]
    memory: usize,
    #[command(flatten)]
    timeout: Timeout,
}

impl Wsks {
    pub(super) fn run(self, out: &mut dyn Write) -> Result {
        let limits = &formula::limits(self.timeout.timeout, self.memory);
        if let Some(format) = self.format {
            return format.write(&formula::automaton(Input::open(&self.file)?, limits)?, out);
        }
        let last_step = "the search for examples, which each free first-order variable can double";
        let decided = Input::open(&self.file)
            .and_then(|input| formula::compile(input, limits, Problem::decide, last_step));
        let (answer, problem) = or_unknown(decided, out)?;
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
            [("example", answer.example), ("counterexample", answer.counterexample)]
        {
            let lines = example.map(|it| lines(&it, &problem)).unwrap_or_default();
            if !lines.is_empty() {
                writeln!(out, "\nA least {kind}:")?;
            }
            lines.iter().try_for_each(|line| writeln!(out, "  {}", printable(line)))?;
        }
        Ok(Outcome::Success)
    }
}

fn lines(example: &Example, problem: &Problem) -> Vec<String> {
    let term = match (&example.term, problem.formulas.domain()) {
        (Some(term), Domain::Terms(alphabet)) => Some(term.text(alphabet)),
        _ => None,
    };
    let values = problem.variables.iter().zip(&example.values);
    term.into_iter().chain(values.map(|((name, _), value)| format!("{name} = {value}"))).collect()
}
