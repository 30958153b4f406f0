//! Timbuk's format for automata and rewriting systems. libvata also uses it for automata.

mod draft;
mod form;
mod headings;
mod lexer;
mod read;
mod regexp;
mod specification;
mod terms;
mod transducer;
mod write;

pub use draft::Language;
pub use lexer::is_name;
pub use read::{Languages, Note, read, read_languages};
pub use specification::{Specification, read_specification};
pub use transducer::write_transducer;
pub use write::{write, write_automaton, write_named};
