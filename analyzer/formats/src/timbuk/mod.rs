//! Timbuk's format for automata, which libvata also uses.
//!
//! A file may have sections about rewriting too. Here they are only checked for their form, and
//! [`outline`] says where each one is, for the reader that gives them their meaning.

mod draft;
mod extensions;
mod form;
mod headings;
mod keywords;
mod lexer;
mod read;
mod regexp;
mod write;

pub use draft::{Declared, Language};
pub use extensions::section_end;
pub use form::is_bare;
pub use lexer::{EquationToken, Lexicon, Token, is_name};
pub use read::{Languages, Note, Outline, Section, outline, read, read_languages};
pub use write::{without_comments, write, write_automaton, write_named};
