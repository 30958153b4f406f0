//! Timbuk's format for automata and rewriting systems. libvata also uses it for automata.

mod lexer;
mod read;
mod regexp;
mod specification;
mod transducer;
mod write;

pub use lexer::is_name;
pub use read::{Language, read};
pub use specification::{Specification, read_specification};
pub use transducer::write_transducer;
pub use write::{write, write_automaton};
