//! Results, written for people and for programs.

pub(crate) mod automaton;
pub(crate) mod json;
pub(crate) mod page;
pub(crate) mod progress;
pub(crate) mod sarif;
pub(crate) mod set_texts;
pub(crate) mod sets;
pub(crate) mod terminal;
pub(crate) mod texts;
