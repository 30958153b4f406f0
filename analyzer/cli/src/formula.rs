//! A MONA file with those that it includes, and places in them.

use std::{
    ops::Range,
    path::PathBuf,
    sync::Arc,
    time::{Duration, Instant},
};

use pleach_automata::{Automaton, Budget};
use pleach_flow::Sources;
use pleach_formats::{ReadError, mona, shorten};
use pleach_logic::{Cause, Limits, Overrun, Problem, Quantifiers, race};

use crate::{
    files::Files,
    input::Input,
    outcome::{Error, Result},
    output::terminal::printable,
};

pub(crate) const MEGABYTES: usize = 2_000;
const TIME: Duration = Duration::from_secs(60);

struct FormulaFile {
    parts: Vec<Part>,
}

struct Part {
    input: Input,
    /// Where it starts in the one range of offsets that all parts share.
    start: usize,
    /// Its own identity, and those of the files that led to it.
    chain: Vec<PathBuf>,
}

pub(crate) fn limits(time: Option<Duration>, megabytes: usize) -> Limits {
    let deadline = Instant::now().checked_add(time.unwrap_or(TIME));
    Limits::new(Budget::unlimited().until(deadline), megabytes.saturating_mul(1_000_000))
}

pub(crate) fn automaton(input: Input, limits: &Limits) -> Result<Automaton> {
    Ok(compile(input, limits, Problem::automaton, "the list of its transitions")?.0)
}

/// Reads a formula and does some work on it. `last_step` is what to blame for an overrun if no
/// subformula is at fault.
pub(crate) fn compile<T: Send>(
    input: Input,
    limits: &Limits,
    work: fn(&mut Problem, &mut Limits) -> std::result::Result<T, Overrun>,
    last_step: &str,
) -> Result<(T, Problem)> {
    let (text, chain) = (Arc::clone(&input.text), vec![Files.identify(&input.path)]);
    let mut file = FormulaFile { parts: vec![Part { input, start: 0, chain }] };
    let source = mona::read(&text, &mut file).map_err(|error| file.misread(error))?;
    let mut problem = source.problem(Quantifiers::Inward).map_err(|error| file.misread(error))?;
    let rival = || source.problem(Quantifiers::AsWritten).ok();
    let result = race(&mut problem, rival, limits, work);
    Ok((result.map_err(|overrun| file.error(overrun, last_step))?, problem))
}

impl FormulaFile {
    fn misread(&self, error: ReadError) -> Error {
        let (input, span) = self.locate(&error.span);
        input.error(&ReadError { span, ..error })
    }

    fn error(&self, Overrun { cause, origin }: Overrun, last_step: &str) -> Error {
        let option = match cause {
            Cause::Time => "--timeout SECONDS",
            Cause::Memory => "pleach wsks --memory MEGABYTES",
        };
        let what = match origin.filter(|span| !span.is_empty()).map(|span| self.locate(&span)) {
            Some((input, span)) => {
                let words = Vec::from_iter(input.text[span.clone()].split_whitespace()).join(" ");
                format!(
                    "{}: {cause} on `{}`",
                    input.place(span.start),
                    printable(&shorten(&words, 100))
                )
            }
            None => {
                format!("{}: {cause} on {last_step}", self.parts[0].input.path.display())
            }
        };
        Error::Limit(format!("{what}; `{option}` sets the limit"))
    }

    fn part(&self, offset: usize) -> &Part {
        &self.parts[self.parts.partition_point(|part| part.start <= offset) - 1]
    }

    fn locate(&self, span: &Range<usize>) -> (&Input, Range<usize>) {
        let part = self.part(span.start);
        (&part.input, span.start - part.start..span.end - part.start)
    }
}

impl mona::Includes for FormulaFile {
    fn open(
        &mut self,
        name: &str,
        offset: usize,
    ) -> std::result::Result<(Arc<str>, usize), String> {
        let includer = self.part(offset);
        let path = includer.input.path.with_file_name(name);
        let identity = Files.identify(&path);
        if includer.chain.contains(&identity) {
            return Err(format!("`{}` includes itself", path.display()));
        }
        let chain = includer.chain.iter().cloned().chain([identity]).collect();
        let input = Input::open(&path).map_err(|error| error.to_string())?;
        // The gap keeps the end of one file apart from the start of the next.
        let start = self.parts.last().map_or(0, |last| last.start + last.input.text.len() + 1);
        let text = Arc::clone(&input.text);
        self.parts.push(Part { input, start, chain });
        Ok((text, start))
    }
}
