//! MONA's language for WS1S and WS2S, with modes of our own for S1S and for formulas about terms.

mod analysis;
mod calls;
mod declarations;
mod expressions;
mod meaning;
mod parser;
mod quantifiers;
mod syntax;
mod write;

use std::{ops::Range, sync::Arc};

use pleach_automata::{Budget, Exhausted};
use pleach_notation::{Read, ReadError};

use crate::{formula::Quantifiers, limits::Limits, problem::Problem};

pub use analysis::write_analysis;
pub(crate) use parser::is_name;
pub use write::write;

/// The files that `include` names. All files share one range of offsets, in which the first starts at 0.
pub trait Includes {
    /// The text of the file that is named at this offset, and where it starts in that range.
    fn open(&mut self, name: &str, offset: usize) -> Result<(Arc<str>, usize), String>;
}

/// For a text that stands alone.
impl Includes for () {
    fn open(&mut self, _: &str, _: usize) -> Result<(Arc<str>, usize), String> {
        Err("no file can be included here".into())
    }
}

/// A file that has been parsed, with those that it includes.
pub struct Source(syntax::Program);

pub fn read(text: &str, includes: &mut dyn Includes) -> Read<Source> {
    read_within(text, includes, &mut unlimited())
}

pub fn read_within(text: &str, includes: &mut dyn Includes, limits: &mut Limits) -> Read<Source> {
    parser::parse(text, includes, limits).map(Source)
}

impl Source {
    pub fn problem(&self, quantifiers: Quantifiers) -> Read<Problem> {
        self.problem_within(quantifiers, &mut unlimited())
    }

    pub fn problem_within(&self, quantifiers: Quantifiers, limits: &mut Limits) -> Read<Problem> {
        declarations::lower(&self.0, quantifiers, limits)
    }

    /// Whether it claims anything, besides declaring and assuming.
    pub fn has_formula(&self) -> bool {
        self.0.declarations.iter().any(|it| matches!(it, syntax::Declaration::Formula(_)))
    }

    pub fn is_s1s(&self) -> bool {
        matches!(self.0.mode, syntax::Mode::S1s)
    }

    pub fn is_about_terms(&self) -> bool {
        matches!(self.0.mode, syntax::Mode::Terms(_))
    }
}

fn unlimited() -> Limits {
    Limits::new(Budget::unlimited(), usize::MAX)
}

fn exhausted(span: Range<usize>, cause: Exhausted) -> ReadError {
    ReadError::limit(span, format!("{cause} while this was read"))
}
