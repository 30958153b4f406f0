//! `pleach omega`

use std::{io::Write, path::PathBuf};

use clap::{Args, Subcommand, ValueEnum};
use pleach_automata::Exhausted;
use pleach_logic::omega::{Ba, Buchi, Lasso, Space};
use pleach_output::terminal::printable;

use super::{Timeout, or_unknown};
use crate::{
    formula::{self, FormulaFile},
    input::Input,
    outcome::{Error, Outcome, Result},
};

/// Compare and combine Büchi automata, given as .hoa, .ba or S1S formulas in .mona
#[derive(Args)]
#[command(
    after_help = "Example:\n  pleach omega included examples/omega/often.hoa examples/omega/stable.hoa"
)]
pub(crate) struct Omega {
    #[command(subcommand)]
    operation: Operation,
    /// Give up when the automata take about this much memory
    #[arg(long, global = true, value_name = "MEGABYTES", default_value_t = formula::MEGABYTES)]
    memory: usize,
}

#[derive(Subcommand)]
enum Operation {
    #[command(flatten)]
    Question(Question),
    #[command(flatten)]
    Construction(Construction),
}

#[derive(Subcommand)]
enum Question {
    /// Is every word of the left automaton in the right one?
    #[command(
        after_help = "Example:\n  pleach omega included examples/omega/stable.hoa examples/omega/often.hoa"
    )]
    Included(Two),
    /// Do the two automata accept the same words?
    #[command(
        after_help = "Example:\n  pleach omega equivalent examples/omega/often.hoa examples/omega/often.mona"
    )]
    Equivalent(Two),
    /// Is the language empty? With several files, is their intersection?
    #[command(after_help = "Example:\n  pleach omega empty examples/omega/often.hoa")]
    Empty(Several),
    /// Is every word accepted?
    #[command(after_help = "Example:\n  pleach omega universal examples/omega/turns.ba")]
    Universal(One),
    /// Is the word accepted?
    #[command(
        after_help = "Example:\n  pleach omega member examples/omega/often.hoa '!up; cycle{up; !up}'"
    )]
    Member {
        #[command(flatten)]
        source: One,
        /// Letters with `;` between them, the last of which repeat in `cycle{…}`
        word: String,
    },
}

#[derive(Subcommand)]
enum Construction {
    /// The words that the automaton rejects
    #[command(after_help = "Example:\n  pleach omega complement examples/omega/often.hoa")]
    Complement(Printed<One>),
    /// The words that all the automata accept
    #[command(
        after_help = "Example:\n  pleach omega intersection examples/omega/often.hoa examples/omega/stable.hoa"
    )]
    Intersection(Printed<Several>),
    /// The words that one of the automata accepts
    #[command(
        after_help = "Example:\n  pleach omega union examples/omega/often.hoa examples/omega/stable.hoa"
    )]
    Union(Printed<Several>),
    /// The same words, with fewer states if simulation finds a way
    #[command(after_help = "Example:\n  pleach omega reduce examples/omega/often.mona")]
    Reduce(Printed<One>),
    /// The words that are accepted for some choice of these propositions
    #[command(after_help = "Example:\n  pleach omega project examples/omega/often.hoa up")]
    Project {
        #[command(flatten)]
        source: Printed<One>,
        #[arg(required = true)]
        propositions: Vec<String>,
    },
}

#[derive(Args)]
struct One {
    file: PathBuf,
    #[command(flatten)]
    timeout: Timeout,
}

#[derive(Args)]
struct Two {
    left: PathBuf,
    right: PathBuf,
    #[command(flatten)]
    timeout: Timeout,
}

#[derive(Args)]
struct Several {
    #[arg(required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    timeout: Timeout,
}

#[derive(Args)]
struct Printed<Operands: Args> {
    #[command(flatten)]
    operands: Operands,
    #[arg(long, value_enum, default_value_t = Format::Hoa)]
    format: Format,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Hoa,
    Dot,
    Svg,
    /// The formula of S1S which says that there is an accepting run
    Mona,
}

/// What to read, and within which limits.
struct Operands<'a> {
    files: Vec<&'a PathBuf>,
    timeout: Timeout,
    /// Whether the letters of a `.ba` file must become propositions.
    needs_propositions: bool,
}

/// Whether it holds, and the evidence.
type Answer = (bool, Vec<String>);

impl Omega {
    pub(super) fn run(self, out: &mut dyn Write) -> Result {
        match self.operation {
            Operation::Question(question) => {
                let (holds, evidence) = or_unknown(question.answer(self.memory), out)?;
                writeln!(out, "{}", if holds { "yes" } else { "no" })?;
                evidence.iter().try_for_each(|line| writeln!(out, "{}", printable(line)))?;
                Ok(if holds { Outcome::Success } else { Outcome::Failure })
            }
            Operation::Construction(construction) => {
                out.write_all(construction.text(self.memory)?.as_bytes())?;
                Ok(Outcome::Success)
            }
        }
    }
}

impl Question {
    fn answer(&self, memory: usize) -> Result<Answer> {
        let operands = match self {
            Self::Included(two) | Self::Equivalent(two) => {
                Operands::new([&two.left, &two.right], two.timeout)
            }
            Self::Empty(several) => Operands::new(&several.files, several.timeout),
            Self::Universal(one) | Self::Member { source: one, .. } => {
                Operands::new([&one.file], one.timeout)
            }
        };
        let (mut space, automata) = operands.open(memory)?;
        let first = &automata[0];
        let witness = match self {
            Self::Included(_) => space.not_included(first, &automata[1]),
            Self::Equivalent(_) => {
                for (own, other) in [(0, 1), (1, 0)] {
                    if let Some(word) =
                        space.not_included(&automata[own], &automata[other]).map_err(limit)?
                    {
                        let side = format!("is only in {}", operands.files[own].display());
                        return Ok((false, vec![space.word_text(&word), side]));
                    }
                }
                Ok(None)
            }
            Self::Empty(_) => {
                fold(&mut space, &automata, Space::intersection).and_then(|it| space.example(&it))
            }
            Self::Universal(_) => space.not_included(&space.universal(), first),
            Self::Member { word, .. } => {
                let word = Input::option("WORD", word).parse(|it| space.read_word(it))?;
                return Ok((space.accepts(first, &word).map_err(limit)?, Vec::new()));
            }
        };
        let witness: Option<Lasso> = witness.map_err(limit)?;
        Ok((witness.is_none(), witness.iter().map(|word| space.word_text(word)).collect()))
    }
}

impl Construction {
    fn text(&self, memory: usize) -> Result<String> {
        let (mut operands, format) = match self {
            Self::Complement(it) | Self::Reduce(it) | Self::Project { source: it, .. } => {
                (Operands::new([&it.operands.file], it.operands.timeout), it.format)
            }
            Self::Intersection(it) | Self::Union(it) => {
                (Operands::new(&it.operands.files, it.operands.timeout), it.format)
            }
        };
        operands.needs_propositions = format == Format::Mona;
        let (mut space, automata) = operands.open(memory)?;
        let result = match self {
            Self::Complement(_) => space.complement(&automata[0]),
            Self::Intersection(_) => fold(&mut space, &automata, Space::intersection),
            Self::Union(_) => fold(&mut space, &automata, Space::union),
            Self::Reduce(_) => space.reduce(&automata[0]),
            Self::Project { propositions, .. } => {
                if let Some(name) =
                    propositions.iter().find(|it| space.propositions().all(|own| own != *it))
                {
                    let path = operands.files[0].display();
                    return Err(Error::BadInput(format!(
                        "{path} has no proposition `{}`",
                        printable(name)
                    )));
                }
                space.project(&automata[0], propositions).and_then(|it| space.reduce(&it))
            }
        };
        result.and_then(|automaton| format.text(&mut space, &automaton)).map_err(limit)
    }
}

impl Format {
    fn text(self, space: &mut Space, automaton: &Buchi) -> std::result::Result<String, Exhausted> {
        let draw = match self {
            Self::Hoa => return space.write_hoa(automaton),
            Self::Mona => return space.write_formula(automaton),
            Self::Dot => pleach_notation::dot::write,
            Self::Svg => pleach_notation::svg::write,
        };
        let listing = space.listing(automaton)?;
        Ok(draw(&listing, &vec!["start".into(); listing.roots.len()]))
    }
}

impl<'a> Operands<'a> {
    fn new(files: impl IntoIterator<Item = &'a PathBuf>, timeout: Timeout) -> Self {
        Self { files: files.into_iter().collect(), timeout, needs_propositions: false }
    }

    /// A file is in HOA unless its extension says otherwise.
    fn open(&self, memory: usize) -> Result<(Space, Vec<Buchi>)> {
        let limits = formula::limits(self.timeout.or_usual_deadline(), memory);
        let mut space = Space::new(&limits);
        let mut automata = Vec::new();
        let mut lettered = Vec::new();
        for path in &self.files {
            let input = Input::open(path)?;
            let extension = path.extension().map(|it| it.to_string_lossy().to_lowercase());
            automata.push(match extension.as_deref() {
                Some("ba") => {
                    lettered.push(input.parse(Ba::read)?);
                    None
                }
                Some("mona") => Some(FormulaFile::read(input, &limits)?.buchi(&mut space)?),
                _ => Some(input.parse(|text| space.read_hoa(text))?),
            });
        }
        let labelled = if lettered.len() == automata.len() && !self.needs_propositions {
            space.with_letters(&lettered)
        } else {
            space.with_propositions(&lettered)
        };
        let mut labelled = labelled.map_err(limit)?.into_iter();
        Ok((space, automata.into_iter().filter_map(|it| it.or_else(|| labelled.next())).collect()))
    }
}

type Combine = fn(&mut Space, &Buchi, &Buchi) -> std::result::Result<Buchi, Exhausted>;

fn fold(
    space: &mut Space,
    automata: &[Buchi],
    combine: Combine,
) -> std::result::Result<Buchi, Exhausted> {
    automata[1..].iter().try_fold(automata[0].clone(), |whole, next| {
        let larger = combine(space, &whole, next)?;
        space.reduce(&larger)
    })
}

fn limit(cause: Exhausted) -> Error {
    match cause {
        Exhausted::Memory => Error::Limit(format!("{cause}; `--memory MEGABYTES` sets the limit")),
        _ => cause.into(),
    }
}
