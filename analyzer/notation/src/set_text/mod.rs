//! Writes a set in the language's set syntax, for people to read and for the parser to read back.
//!
//! [`forms`] finds how each set is best described, whatever automaton it came as. [`render`] names
//! the sets that recur and spells everything out.

mod boxes;
mod forms;
mod render;

use std::fmt;

use pleach_automata::{StateId, Store};

pub(crate) use self::render::range_text;
use self::{forms::Forms, render::Names};
use crate::excerpt::shorten;

/// Where a set is printed: its store, and the names that already mean something there.
pub trait Scope {
    fn store(&mut self) -> &mut Store;

    /// Types that may be equal to the set, or to its part with some of its roots. Best first.
    fn types_like(&mut self, _set: StateId) -> Vec<NamedSet> {
        Vec::new()
    }

    /// Whether a new type must not have this name. Symbols of the set itself are always avoided.
    fn is_taken(&mut self, _name: &str) -> bool {
        false
    }

    /// Called now and then during long work. If it unwinds, the printer must not be used again.
    fn poll(&self) {}
}

impl Scope for Store {
    fn store(&mut self) -> &mut Store {
        self
    }
}

/// `name(args…)`, and the set that it stands for.
#[derive(Clone, Debug)]
pub struct NamedSet {
    pub name: String,
    pub args: Vec<StateId>,
    pub set: StateId,
}

/// A set expression and the `type` items that it needs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SetText {
    pub expression: String,
    pub definitions: Vec<String>,
}

impl SetText {
    /// The set within a sentence, visibly cut to about `width` characters.
    pub fn inline(&self, width: usize) -> String {
        let mut text = self.expression.clone();
        for (index, definition) in self.definitions.iter().take(width).enumerate() {
            text += if index == 0 { " where " } else { ", " };
            text += definition.trim_start_matches("type ");
        }
        shorten(&text, width)
    }
}

impl fmt::Display for SetText {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.expression)?;
        for definition in &self.definitions {
            write!(out, "\n{definition}")?;
        }
        Ok(())
    }
}

/// Prints sets. A type that it introduces means the same in everything that it prints.
#[derive(Default)]
pub struct SetPrinter {
    forms: Forms,
    names: Names,
}

impl SetPrinter {
    /// Writes each state by its rules as they stand, which is quick however large the set is.
    pub fn plain() -> Self {
        let mut printer = Self::default();
        printer.forms.is_plain = true;
        printer
    }

    pub fn text(&mut self, scope: &mut dyn Scope, set: StateId) -> SetText {
        let class = self.forms.describe(scope, set);
        self.names.render(scope, &self.forms, class)
    }
}
