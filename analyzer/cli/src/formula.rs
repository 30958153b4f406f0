//! A MONA file with those that it includes, and places in them.

use std::{
    ops::Range,
    path::PathBuf,
    sync::Arc,
    time::{Duration, Instant},
};

use pleach_automata::{Automaton, Budget, Exhausted};
use pleach_flow::Sources;
use pleach_logic::{
    Limits, Overrun, Problem, Quantifiers, mona,
    omega::{Buchi, Space},
    race,
};
use pleach_notation::{ReadError, shorten};
use pleach_output::terminal::printable;

use crate::{
    files::Files,
    input::Input,
    outcome::{Error, Result, complain},
};

/// With stacks and the gaps that the allocator leaves, this stays within 4 GB of address space.
pub(crate) const MEGABYTES: usize = 2_000;
const TIME: Duration = Duration::from_secs(60);

/// A file that has been parsed, and what is left of its limits.
pub(crate) struct FormulaFile {
    pub(crate) source: mona::Source,
    parts: Parts,
    limits: Limits,
}

/// The main file, and then those that it includes.
struct Parts(Vec<Part>);

enum Failure {
    Reading(ReadError),
    Compiling(Overrun),
}

struct Part {
    input: Input,
    /// Where it starts in the one range of offsets that all parts share.
    start: usize,
    /// Its own identity, and those of the files that led to it.
    chain: Vec<PathBuf>,
}

/// The deadline of a call without `--timeout`.
pub(crate) fn usual_deadline() -> Option<Instant> {
    Instant::now().checked_add(TIME)
}

pub(crate) fn limits(deadline: Option<Instant>, megabytes: usize) -> Limits {
    Limits::new(Budget::unlimited().until(deadline), megabytes.saturating_mul(1_000_000))
}

pub(crate) fn automaton(input: Input, limits: &Limits) -> Result<Automaton> {
    FormulaFile::read(input, limits)?.automaton(0)
}

impl FormulaFile {
    pub(crate) fn read(input: Input, limits: &Limits) -> Result<Self> {
        let text = Arc::clone(&input.text);
        let chain = vec![Files.identify(&input.path)];
        let mut parts = Parts(vec![Part { input, start: 0, chain }]);
        let mut limits = limits.clone();
        let source = mona::read_within(&text, &mut parts, &mut limits)
            .map_err(|error| parts.misread(error))?;
        if !source.has_formula() {
            let path = parts.0[0].input.path.display();
            complain(&format!("note: {path} has no formula, so nothing was checked"));
        }
        Ok(Self { source, parts, limits })
    }

    /// The memory must also leave so many bytes for each transition, to write it out.
    pub(crate) fn automaton(&self, transition_bytes: usize) -> Result<Automaton> {
        if self.source.is_s1s() {
            let path = self.parts.0[0].input.path.display();
            return Err(Error::BadInput(format!(
                "{path}: this formula is about infinite words; `pleach omega reduce` gives its automaton"
            )));
        }
        let work = |problem: &mut Problem, limits: &mut Limits| {
            let automaton = problem.automaton(limits)?;
            limits.begin();
            limits.allocate(automaton.transition_count().saturating_mul(transition_bytes))?;
            Ok(automaton)
        };
        let (automaton, _) = self.compile(work, "the list of its transitions")?;
        Ok(automaton)
    }

    pub(crate) fn buchi(&mut self, space: &mut Space) -> Result<Buchi> {
        if !self.source.is_s1s() {
            let path = self.parts.0[0].input.path.display();
            return Err(Error::BadInput(format!(
                "{path}: a formula about infinite words starts with `s1s;`"
            )));
        }
        let problem = self.source.problem_within(Quantifiers::Inward, &mut self.limits);
        let mut problem = problem.map_err(|error| self.parts.misread(error))?;
        space.compile(&mut problem).map_err(|it| self.parts.overrun(it, "its free variables"))
    }

    /// Does some work on the formula. `last_step` is what to blame for an overrun if no subformula is at
    /// fault.
    pub(crate) fn compile<T: Send>(
        &self,
        work: impl Fn(&mut Problem, &mut Limits) -> std::result::Result<T, Overrun> + Sync,
        last_step: &str,
    ) -> Result<(T, Problem)> {
        let source = &self.source;
        let result = race(&self.limits, |quantifiers, limits| {
            let mut problem =
                source.problem_within(quantifiers, limits).map_err(Failure::Reading)?;
            limits.begin();
            let result = work(&mut problem, limits).map_err(Failure::Compiling)?;
            Ok((result, problem))
        });
        result.map_err(|failure| match failure {
            Failure::Reading(error) => self.parts.misread(error),
            Failure::Compiling(overrun) => self.parts.overrun(overrun, last_step),
        })
    }
}

impl Parts {
    fn misread(&self, error: ReadError) -> Error {
        let (input, span) = self.locate(&error.span);
        input.error(&ReadError { span, ..error })
    }

    fn overrun(&self, Overrun { cause, origin }: Overrun, last_step: &str) -> Error {
        let option = match cause {
            Exhausted::Memory => "pleach wsks --memory MEGABYTES",
            _ => "--timeout SECONDS",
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
                format!("{}: {cause} on {last_step}", self.0[0].input.path.display())
            }
        };
        Error::Limit(format!("{what}; `{option}` sets the limit"))
    }

    fn part(&self, offset: usize) -> &Part {
        &self.0[self.0.partition_point(|part| part.start <= offset) - 1]
    }

    fn locate(&self, span: &Range<usize>) -> (&Input, Range<usize>) {
        let part = self.part(span.start);
        (&part.input, span.start - part.start..span.end - part.start)
    }
}

impl mona::Includes for Parts {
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
        let start = self.0.last().map_or(0, |last| last.start + last.input.text.len() + 1);
        let text = Arc::clone(&input.text);
        self.0.push(Part { input, start, chain });
        Ok((text, start))
    }
}
