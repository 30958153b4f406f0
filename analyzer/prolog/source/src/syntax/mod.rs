//! From text to terms, as SWI-Prolog reads them.

pub mod grammar;
mod lexer;
mod operators;
mod parser;
mod term;

pub use self::lexer::{Highlight, LINE_ENDS, highlights};
pub use self::{
    lexer::{Flags, Quotes, is_symbol, is_word},
    operators::{Declaration, Operators},
    parser::{Dialect, Reader, Sentence, Unreadable},
    term::{Form, Key, Name, Term},
};
