//! MONA's language for WS1S and WS2S, with one more mode for formulas about terms.

mod calls;
mod declarations;
mod expressions;
mod meaning;
mod parser;
mod syntax;
mod write;

use std::sync::Arc;

use pleach_logic::{Problem, Quantifiers};
pub use write::write;

use crate::syntax::Read;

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
    parser::parse(text, includes).map(Source)
}

impl Source {
    pub fn problem(&self, quantifiers: Quantifiers) -> Read<Problem> {
        declarations::lower(&self.0, quantifiers)
    }
}
