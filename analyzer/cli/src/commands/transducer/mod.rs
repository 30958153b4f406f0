//! `pleach transducer`

mod top_down;

use std::{
    io::Write,
    path::{Path, PathBuf},
};

use clap::{Args, Subcommand};
use pleach_automata::{Alphabet, Automaton, Budget, Pattern};
use pleach_output::terminal::printable;
use pleach_rewrite::{
    System, Transducer,
    timbuk::{read_specification, write_transducer},
    top_down::TopDown,
};

use self::top_down::to_trees;
use super::{
    automata::{Format, Limits, Run, read_error, show_notes, term_text},
    or_unknown,
};
use crate::{
    input::Input,
    outcome::{Error, Outcome, Result, complain},
};

/// What looking for the wrong output of a counterexample is worth.
const OUTPUT_STEPS: u64 = 40_000_000;

/// Apply, compose, type-check and compare tree transducers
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
    /// A file with a `Transducer`, `Homomorphism`, `TopDown` or `TopDownString` section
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
        #[arg(allow_hyphen_values = true)]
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
    /// Do two top-down transducers give the same output for every input?
    #[command(
        after_help = "Example:\n  pleach transducer equivalent examples/rewrite/copy.tmb examples/rewrite/mirror.tmb"
    )]
    Equivalent {
        #[command(flatten)]
        source: Source,
        second: PathBuf,
        /// Only for the terms of this automaton
        #[arg(long, value_name = "AUTOMATON")]
        on: Option<PathBuf>,
    },
    /// The earliest normal form of a top-down transducer
    #[command(after_help = "Example:\n  pleach transducer minimize examples/rewrite/late.tmb")]
    Minimize(Source),
}

enum Kind {
    BottomUp(Transducer),
    TopDown(TopDown),
}

impl Kind {
    fn alphabet(&self) -> &Alphabet {
        match self {
            Self::BottomUp(it) => &it.alphabet,
            Self::TopDown(it) => &it.alphabet,
        }
    }

    fn bottom_up(self) -> Result<Transducer> {
        match self {
            Self::BottomUp(transducer) => Ok(transducer),
            Self::TopDown(_) => Err(Error::BadInput("this needs a bottom-up transducer".into())),
        }
    }
}

impl Transduce {
    pub(super) fn run(self, out: &mut dyn Write) -> Result {
        let (automaton, format) = match self.operation {
            Operation::Run { source, term } => return source.run(&term, out),
            Operation::Compose { source, second } => return source.compose(&second, out),
            Operation::Typecheck { source, inputs, outputs } => {
                return or_unknown(source.typecheck([&inputs, &outputs], out), out);
            }
            Operation::Equivalent { source, second, on } => {
                return or_unknown(source.equivalent(&second, on.as_deref(), out), out);
            }
            Operation::Minimize(source) => return source.minimize(out),
            Operation::Domain(Printed { source, format }) => {
                let (transducer, [], mut budget) = source.open([], &source.limits.start())?;
                let domain = match transducer {
                    Kind::BottomUp(it) => it.domain(&mut budget)?,
                    Kind::TopDown(it) => it.domain(&mut budget)?,
                };
                (domain, format)
            }
            Operation::Image { printed, automaton, approximate } => {
                let (transducer, [language], mut budget) =
                    printed.source.open([&automaton], &printed.source.limits.start())?;
                let transducer = transducer.bottom_up()?;
                if !transducer.is_linear() && !approximate {
                    return Err(Error::BadInput("the transducer copies a subterm, so its image need not be regular; `--approximate` gives a larger language".into()));
                }
                (transducer.image(&language, &mut budget)?, printed.format)
            }
            Operation::InverseImage { printed, automaton } => {
                let (transducer, [language], mut budget) =
                    printed.source.open([&automaton], &printed.source.limits.start())?;
                let inputs = match transducer {
                    Kind::BottomUp(it) => it.inverse_image(&language, &mut budget)?,
                    Kind::TopDown(it) => to_trees(&it)?.inverse_image(&language, &mut budget)?,
                };
                (inputs, printed.format)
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
        run: &Run,
    ) -> Result<(Kind, [Automaton; N], Budget)> {
        let mut automata = paths.map(|_| Automaton::default());
        let mut alphabet = Alphabet::default();
        for (automaton, path) in automata.iter_mut().zip(paths) {
            *automaton = run.open(path)?.automaton.over(&alphabet);
            alphabet = automaton.alphabet().clone();
        }
        let transducer = read(&self.transducer, &alphabet)?;
        let automata = automata.map(|automaton| automaton.over(transducer.alphabet()));
        Ok((transducer, automata, run.budget()))
    }

    fn run(&self, term: &str, out: &mut dyn Write) -> Result {
        let run = self.limits.start();
        let (input, mut alphabet) = (Input::option("TERM", term), Alphabet::default());
        let term = input
            .parse(|it| Pattern::parse(it, &mut alphabet, |_, _| false).map_err(read_error))?;
        let term = term.to_term().ok_or_else(|| Error::BadInput("the term has a `_`".into()))?;
        let transducer = match read(&self.transducer, &alphabet)? {
            Kind::BottomUp(transducer) => transducer,
            Kind::TopDown(transducer) => {
                let Some(output) = transducer.run(&term) else { return Ok(Outcome::Failure) };
                writeln!(out, "{}", printable(&output))?;
                return Ok(Outcome::Success);
            }
        };
        let outputs = transducer.run(&term, &mut run.budget())?;
        outputs
            .iter()
            .try_for_each(|it| writeln!(out, "{}", printable(&it.text(&transducer.alphabet))))?;
        Ok(if outputs.is_empty() { Outcome::Failure } else { Outcome::Success })
    }

    fn compose(&self, second: &Path, out: &mut dyn Write) -> Result {
        let (first, [], mut budget) = self.open([], &self.limits.start())?;
        let first = first.bottom_up()?;
        let both = first.compose(&read(second, &first.alphabet)?.bottom_up()?, &mut budget)?.ok_or_else(|| {
            Error::BadInput("the first transducer copies and the second is not deterministic, so one transducer may not do both".into())
        })?;
        out.write_all(write_transducer(&both).as_bytes())?;
        Ok(Outcome::Success)
    }

    fn typecheck(&self, types: [&Path; 2], out: &mut dyn Write) -> Result {
        let (transducer, [inputs, outputs], mut budget) = self.open(types, &self.limits.start())?;
        let input = match &transducer {
            Kind::BottomUp(it) => it.ill_typed_input(&inputs, &outputs, &mut budget)?,
            Kind::TopDown(it) => to_trees(it)?.ill_typed_input(&inputs, &outputs, &mut budget)?,
        };
        let Some(input) = input else {
            writeln!(out, "yes")?;
            return Ok(Outcome::Success);
        };
        writeln!(out, "no\n{}", term_text(&input, transducer.alphabet()))?;
        let transducer = match transducer {
            Kind::BottomUp(transducer) => transducer,
            Kind::TopDown(it) => {
                it.run(&input)
                    .iter()
                    .try_for_each(|wrong| writeln!(out, "-> {}", printable(wrong)))?;
                return Ok(Outcome::Failure);
            }
        };
        // The verdict stands even if there are too many outputs to look through.
        let results = budget.within(OUTPUT_STEPS, |part| transducer.run(&input, part));
        let results = results.unwrap_or_else(|cause| {
            complain(&format!("note: the wrong output is not shown: {cause}"));
            Vec::new()
        });
        let mut results = results.iter().filter_map(Pattern::to_term);
        if let Some(wrong) = results.find(|output| !outputs.accepts(output)) {
            writeln!(out, "-> {}", term_text(&wrong, &transducer.alphabet))?;
        }
        Ok(Outcome::Failure)
    }
}

fn read(path: &Path, alphabet: &Alphabet) -> Result<Kind> {
    let input = Input::open(path)?;
    if let Some(transducer) = input.parse(|text| TopDown::read(text, alphabet))? {
        return Ok(Kind::TopDown(transducer));
    }
    let spec = input.parse(|text| read_specification(text, alphabet))?;
    show_notes(&input, &spec.notes);
    match spec.system {
        Some(System::Transducer(transducer)) => Ok(Kind::BottomUp(transducer)),
        _ => Err(Error::BadInput(format!(
            "`{}` has no `Transducer` or `Homomorphism` section, nor a top-down one",
            path.display()
        ))),
    }
}
