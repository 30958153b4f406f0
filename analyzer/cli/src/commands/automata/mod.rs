//! `pleach automata`: the operations of the automata library, on files.

mod construction;
mod listing;
mod operand;
mod question;

use std::{io::Write, path::PathBuf};

use clap::{Args, Subcommand};
use pleach_automata::{Alphabet, Automaton, Budget, Exhausted, Term};
use pleach_output::terminal::printable;

pub(super) use self::{
    construction::Format,
    operand::{Run, read_error, show_notes},
};
use super::Timeout;
use crate::outcome::{Error, Result};

/// A witness can be exponentially larger than the automata.
const MOST_TERM_BYTES: usize = 1 << 24;

/// Build, combine, normalise and question tree automata, given in Timbuk format, as grammars or as formulas
#[derive(Args)]
#[command(after_help = "Examples:
  pleach automata included examples/automata/bits.tmb examples/automata/sorted.grammar
  pleach automata complement examples/automata/bits.tmb | pleach automata minimize -

FILE#NAME picks one of a file's automata, and - is standard input.")]
pub(crate) struct Automata {
    #[command(subcommand)]
    operation: Operation,
}

#[derive(Subcommand)]
enum Operation {
    #[command(flatten)]
    Question(question::Question),
    #[command(flatten)]
    Construction(construction::Construction),
    #[command(flatten)]
    Listing(listing::Listing),
}

#[derive(Args, Clone, Copy)]
pub(super) struct Limits {
    /// Allow this many times the usual work
    #[arg(long, value_name = "FACTOR", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    budget: u64,
    #[command(flatten)]
    timeout: Timeout,
}

#[derive(Args)]
struct One {
    file: PathBuf,
    #[command(flatten)]
    limits: Limits,
}

#[derive(Args)]
struct Two {
    left: PathBuf,
    right: PathBuf,
    #[command(flatten)]
    limits: Limits,
}

#[derive(Args)]
struct Several {
    #[arg(required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    limits: Limits,
}

impl Automata {
    pub(super) fn run(self, out: &mut dyn Write) -> Result {
        match self.operation {
            Operation::Question(question) => question.run(out),
            Operation::Construction(construction) => construction.run(out),
            Operation::Listing(listing) => listing.run(out),
        }
    }
}

impl Limits {
    pub(super) fn start(self) -> Run {
        Run::start(self.timeout, self.budget)
    }
}

impl One {
    fn open(&self, run: &Run) -> Result<(Automaton, Budget)> {
        Ok((run.open(&self.file)?.automaton, run.budget()))
    }
}

impl Two {
    fn open(&self, run: &Run) -> Result<(Automaton, Automaton, Budget)> {
        Ok((run.open(&self.left)?.automaton, run.open(&self.right)?.automaton, run.budget()))
    }
}

impl Several {
    fn open(&self, run: &Run) -> Result<(Vec<Automaton>, Budget)> {
        let automata = self.files.iter().map(|path| Ok(run.open(path)?.automaton));
        Ok((automata.collect::<Result<_>>()?, run.budget()))
    }
}

impl From<Exhausted> for Error {
    fn from(cause: Exhausted) -> Self {
        Self::Limit(match cause {
            Exhausted::Steps(_) => format!("{cause}; `--budget FACTOR` sets the limit"),
            Exhausted::Time => format!("{cause}; `--timeout SECONDS` sets the limit"),
            _ => cause.to_string(),
        })
    }
}

pub(super) fn term_text(term: &Term, alphabet: &Alphabet) -> String {
    printable(&term.text(alphabet, MOST_TERM_BYTES)).to_string()
}

fn text(term: &Term, automaton: &Automaton) -> String {
    term_text(term, automaton.alphabet())
}
