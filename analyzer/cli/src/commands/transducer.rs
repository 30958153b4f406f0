//! `pleach transducer`

use std::{
    io::Write,
    path::{Path, PathBuf},
};

use clap::{Args, Subcommand};
use pleach_automata::{Alphabet, Automaton, Budget, Pattern};
use pleach_formats::timbuk::{read_specification, write_transducer};
use pleach_rewrite::{System, Transducer};

use super::{
    automata::{Format, Limits, open, read_error},
    or_unknown,
};
use crate::{
    input::Input,
    outcome::{Error, Outcome, Result},
    output::terminal::printable,
};

/// Apply, compose and type-check bottom-up tree transducers and homomorphisms
#[derive(Args)]
#[command(
    after_help = "Example:\n  pleach transducer run examples/rewrite/token.tmb 'idle(token, leaf)'"
)]
pub(crate) struct Transduce {
    #[command(subcommand)]
    operation: Operation,
}

#[derive(Args)]
struct Source {
    /// A file with a `Transducer` or a `Homomorphism` section
    transducer: PathBuf,
    #[command(flatten)]
    limits: Limits,
}

#[derive(Args)]
struct Printed {
    #[command(flatten)]
    source: Source,
    #[arg(long, value_enum, default_value_t = Format::Timbuk)]
    format: Format,
}

#[derive(Subcommand)]
enum Operation {
    /// Every output for a term
    #[command(
        after_help = "Example:\n  pleach transducer run examples/rewrite/token.tmb 'idle(token, leaf)'"
    )]
    Run {
        #[command(flatten)]
        source: Source,
        term: String,
    },
    /// The terms that have an output
    #[command(after_help = "Example:\n  pleach transducer domain examples/rewrite/token.tmb")]
    Domain(Printed),
    /// The outputs for the terms of an automaton
    #[command(
        after_help = "Example:\n  pleach transducer image examples/rewrite/token.tmb examples/rewrite/token.tmb#OneToken"
    )]
    Image {
        #[command(flatten)]
        printed: Printed,
        automaton: PathBuf,
        /// If the transducer copies, let the copies differ
        #[arg(long)]
        approximate: bool,
    },
    /// The terms that have an output in an automaton
    #[command(
        after_help = "Example:\n  pleach transducer inverse-image examples/rewrite/token.tmb examples/rewrite/token.tmb#OneToken"
    )]
    InverseImage {
        #[command(flatten)]
        printed: Printed,
        automaton: PathBuf,
    },
    /// One transducer that does the first, then the second
    #[command(
        after_help = "Example:\n  pleach transducer compose examples/rewrite/token.tmb examples/rewrite/token.tmb"
    )]
    Compose {
        #[command(flatten)]
        source: Source,
        second: PathBuf,
    },
    /// Is every output for the first automaton's terms in the second automaton?
    #[command(
        after_help = "Example:\n  pleach transducer typecheck examples/rewrite/token.tmb examples/rewrite/token.tmb#OneToken examples/rewrite/token.tmb#OneToken"
    )]
    Typecheck {
        #[command(flatten)]
        source: Source,
        inputs: PathBuf,
        outputs: PathBuf,
    },
}

impl Transduce {
    pub(super) fn run(self, out: &mut dyn Write) -> Result {
        let (automaton, format) = match self.operation {
            Operation::Run { source, term } => return source.run(&term, out),
            Operation::Compose { source, second } => return source.compose(&second, out),
            Operation::Typecheck { source, inputs, outputs } => {
                return or_unknown(source.typecheck([&inputs, &outputs], out), out);
            }
            Operation::Domain(Printed { source, format }) => {
                let (transducer, [], mut budget) = source.open([])?;
                (transducer.domain(&mut budget)?, format)
            }
            Operation::Image { printed, automaton, approximate } => {
                let (transducer, [language], mut budget) = printed.source.open([&automaton])?;
                if !transducer.is_linear() && !approximate {
                    return Err(Error::BadInput("the transducer copies a subterm, so its image need not be regular; `--approximate` gives a larger language".into()));
                }
                (transducer.image(&language, &mut budget)?, printed.format)
            }
            Operation::InverseImage { printed, automaton } => {
                let (transducer, [language], mut budget) = printed.source.open([&automaton])?;
                (transducer.inverse_image(&language, &mut budget)?, printed.format)
            }
        };
        format.write(&automaton, out)
    }
}

impl Source {
    /// The transducer and some automata, all over one alphabet.
    fn open<const N: usize>(
        &self,
        paths: [&Path; N],
    ) -> Result<(Transducer, [Automaton; N], Budget)> {
        let mut automata = paths.map(|_| Automaton::default());
        let mut alphabet = Alphabet::default();
        for (automaton, path) in automata.iter_mut().zip(paths) {
            *automaton = open(path, self.limits.timeout)?.automaton.over(&alphabet);
            alphabet = automaton.alphabet().clone();
        }
        let transducer = read(&self.transducer, &alphabet)?;
        let automata = automata.map(|automaton| automaton.over(&transducer.alphabet));
        Ok((transducer, automata, self.limits.budget()))
    }

    fn run(&self, term: &str, out: &mut dyn Write) -> Result {
        let (input, mut alphabet) = (Input::option("TERM", term), Alphabet::default());
        let term = input
            .parse(|it| Pattern::parse(it, &mut alphabet, |_, _| false).map_err(read_error))?;
        let transducer = read(&self.transducer, &alphabet)?;
        let outputs = transducer.run(&term, &mut self.limits.budget())?;
        outputs
            .iter()
            .try_for_each(|it| writeln!(out, "{}", printable(&it.text(&transducer.alphabet))))?;
        Ok(if outputs.is_empty() { Outcome::Failure } else { Outcome::Success })
    }

    fn compose(&self, second: &Path, out: &mut dyn Write) -> Result {
        let (first, [], mut budget) = self.open([])?;
        let both = first.compose(&read(second, &first.alphabet)?, &mut budget)?.ok_or_else(|| {
            Error::BadInput("the first transducer copies and the second is not deterministic, so one transducer may not do both".into())
        })?;
        out.write_all(write_transducer(&both).as_bytes())?;
        Ok(Outcome::Success)
    }

    fn typecheck(&self, types: [&Path; 2], out: &mut dyn Write) -> Result {
        let (transducer, [inputs, outputs], mut budget) = self.open(types)?;
        let Some(input) = transducer.ill_typed_input(&inputs, &outputs, &mut budget)? else {
            writeln!(out, "yes")?;
            return Ok(Outcome::Success);
        };
        let input = input.to_pattern(&mut budget)?;
        // The verdict stands even if there are too many outputs to look through.
        let results = transducer.run(&input, &mut budget).unwrap_or_default();
        let wrong =
            results.iter().find(|it| it.to_term().is_some_and(|term| !outputs.accepts(&term)));
        let text = |term: &Pattern| printable(&term.text(&transducer.alphabet)).to_string();
        writeln!(out, "no\n{}", text(&input))?;
        wrong.into_iter().try_for_each(|output| writeln!(out, "-> {}", text(output)))?;
        Ok(Outcome::Failure)
    }
}

fn read(path: &Path, alphabet: &Alphabet) -> Result<Transducer> {
    match Input::open(path)?.parse(|text| read_specification(text, alphabet))?.system {
        Some(System::Transducer(transducer)) => Ok(transducer),
        _ => Err(Error::BadInput(format!(
            "`{}` has no `Transducer` or `Homomorphism` section",
            path.display()
        ))),
    }
}
