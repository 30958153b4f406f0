//! Automata and words as text.

mod ba;
mod formula;
mod hoa;
mod lexer;
mod word;
mod write;

use pleach_automata::Exhausted;
use pleach_notation::ReadError;

pub use self::ba::Ba;
pub(super) use self::formula::proposition_name;

fn exhausted(span: std::ops::Range<usize>, cause: Exhausted) -> ReadError {
    ReadError::limit(span, format!("{cause} while this was read"))
}
