//! Timbuk's format for automata, which libvata also uses.

mod lexer;
mod read;
mod write;

pub use read::{Language, read};
pub use write::{write, write_automaton};
