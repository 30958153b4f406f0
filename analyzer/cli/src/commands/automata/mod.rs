//! `pleach automata`: the operations of the automata library, on files.

mod construction;
mod listing;
mod question;

use std::{
    io::Write,
    path::{Path, PathBuf},
};

use clap::{Args, Subcommand};
use pleach_automata::{Alphabet, Automaton, Budget, Exhausted, SyntaxError, Term};
use pleach_formats::{ErrorKind, ReadError, shorten, timbuk::Language};

pub(super) use self::construction::Format;
use super::Timeout;
use crate::{
    formula,
    input::Input,
    outcome::{Error, Result, complain},
    output::terminal::printable,
};

/// Some seconds of work.
const STEPS: u64 = 400_000_000;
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
    pub(super) timeout: Timeout,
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
    pub(super) fn budget(self) -> Budget {
        Budget::steps(STEPS.saturating_mul(self.budget)).until(self.timeout.deadline())
    }
}

impl One {
    fn open(&self) -> Result<(Automaton, Budget)> {
        Ok((open(&self.file, self.limits.timeout)?.automaton, self.limits.budget()))
    }
}

impl Two {
    fn open(&self) -> Result<(Automaton, Automaton, Budget)> {
        let open = |path| open(path, self.limits.timeout).map(|it| it.automaton);
        Ok((open(&self.left)?, open(&self.right)?, self.limits.budget()))
    }
}

impl Several {
    fn open(&self) -> Result<(Vec<Automaton>, Budget)> {
        let automata = self.files.iter().map(|path| Ok(open(path, self.limits.timeout)?.automaton));
        Ok((automata.collect::<Result<_>>()?, self.limits.budget()))
    }
}

impl From<Exhausted> for Error {
    fn from(cause: Exhausted) -> Self {
        Self::Limit(format!("{cause}; `--budget FACTOR` and `--timeout SECONDS` set the limits"))
    }
}

pub(super) fn open(path: &Path, timeout: Timeout) -> Result<Language> {
    open_about(&Alphabet::default(), path, timeout)
}

/// A formula holds of no term with a symbol that its header lacks, so it must have all of these.
pub(super) fn open_about(symbols: &Alphabet, path: &Path, timeout: Timeout) -> Result<Language> {
    let split = path.to_str().and_then(|it| it.rsplit_once('#')).filter(|_| !path.exists());
    let (path, wanted) = split.map_or((path, None), |it| (Path::new(it.0), Some(it.1)));
    let mut languages = languages(symbols, path, timeout)?;
    let names: Vec<_> = languages.iter().map(|language| &*language.name).collect();
    let holds = || {
        format!("`{}` holds {}", path.display(), printable(&format!("`{}`", names.join("`, `"))))
    };
    if wanted.is_none() && names.len() > 1 {
        complain(&format!("note: {}; this is the first, and FILE#NAME picks another", holds()));
    }
    let position = wanted.map_or(Some(0), |wanted| names.iter().position(|&name| name == wanted));
    let position = position.ok_or_else(|| {
        Error::BadInput(format!("{}, but not `{}`", holds(), wanted.unwrap_or_default()))
    })?;
    Ok(languages.swap_remove(position))
}

fn languages(symbols: &Alphabet, path: &Path, timeout: Timeout) -> Result<Vec<Language>> {
    let only = |name: &str, automaton| {
        vec![Language { name: name.into(), automaton, states: Vec::new(), prior: Vec::new() }]
    };
    let input = Input::open(path)?;
    if path.extension().is_some_and(|it| it.eq_ignore_ascii_case("mona"))
        || is_about_terms(&input.text)
    {
        let limits = &formula::limits(timeout.timeout, formula::MEGABYTES);
        let automaton = formula::automaton(input, limits)?;
        let symbols = symbols.symbols().map(|it| (symbols.name(it), symbols.arity(it)));
        let missing =
            symbols.filter(|&(name, arity)| automaton.alphabet().find(name, arity).is_none());
        let missing = Vec::from_iter(missing.map(|(name, arity)| format!("{name}:{arity}")));
        if !missing.is_empty() {
            let (path, missing) = (path.display(), missing.join(", "));
            let missing = printable(&shorten(&missing, 200));
            return Err(Error::BadInput(format!(
                "the `terms` header of `{path}` lacks `{missing}`"
            )));
        }
        return Ok(only("formula", automaton));
    }
    if is_grammar(&input.text) {
        return Ok(only("grammar", input.parse(|text| text.parse().map_err(read_error))?));
    }
    input.parse(pleach_formats::timbuk::read)
}

fn is_about_terms(text: &str) -> bool {
    let mut words =
        text.lines().filter(|line| !line.starts_with('#')).flat_map(str::split_whitespace);
    words.next() == Some("terms") && !is_grammar(text)
}

/// A grammar starts with a `//` comment or with `Name =`.
fn is_grammar(text: &str) -> bool {
    let after_name =
        text.trim_start().trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
    after_name.starts_with("//") || after_name.trim_start().starts_with('=')
}

pub(super) fn read_error(error: SyntaxError) -> ReadError {
    let kind = if error.is_limit { ErrorKind::Limit } else { ErrorKind::Malformed };
    ReadError { kind, message: error.message, span: error.span }
}

fn text(term: &Term, automaton: &Automaton) -> String {
    printable(&term.text(automaton.alphabet(), MOST_TERM_BYTES)).to_string()
}
